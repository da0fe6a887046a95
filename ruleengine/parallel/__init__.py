"""Spreading a run over processes or a Dask cluster."""
