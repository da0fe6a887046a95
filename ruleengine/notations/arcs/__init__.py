"""@arcs: graph-based dependency parsing."""
