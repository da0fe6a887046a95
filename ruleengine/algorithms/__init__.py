"""Algorithms that several notations share: unification, categories, charts, forests and transducers."""
