"""@phrases: translation by a table of phrases and a language model."""
