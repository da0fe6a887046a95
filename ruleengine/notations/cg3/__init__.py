"""Constraint grammars in the format of CG-3."""
