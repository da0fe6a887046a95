"""Which words, and which sentences, of a text and its translation belong together."""
