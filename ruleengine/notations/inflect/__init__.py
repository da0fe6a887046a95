"""@inflect: spells the words of a translation from their lemmas and features."""
