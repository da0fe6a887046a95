"""Phrase-based translation: the table of phrases, and the search through it."""
