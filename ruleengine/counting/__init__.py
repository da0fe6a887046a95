"""Counts over a corpus that a pipeline has run on: terms of documents, contexts of words, and frequencies."""
