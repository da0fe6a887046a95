"""Loading, compiling, caching and running a pipeline."""
