"""@chunks: a cascade of patterns that builds phrases."""
