"""Learners: each reads a corpus and writes rules that a person can read."""
