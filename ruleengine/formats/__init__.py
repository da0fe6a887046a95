"""Corpus formats: readers make batches, and views print them."""
