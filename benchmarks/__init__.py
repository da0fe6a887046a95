"""The benchmarks. `report.py` runs them."""
