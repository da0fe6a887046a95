"""Batches, diagnostics and the protocols between layers."""
