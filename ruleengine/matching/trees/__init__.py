"""Dependency trees as linked words, the patterns that match them, and the words that translation writes."""
