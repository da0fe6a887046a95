"""Linear models over words and arcs: feature templates, their weights, and reading them from a batch."""
