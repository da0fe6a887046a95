"""@heads: dependencies from phrases, by a table of heads."""
