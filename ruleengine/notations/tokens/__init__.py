"""@tokens: text into words and sentences."""
