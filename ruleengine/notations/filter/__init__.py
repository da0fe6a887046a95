"""One regular expression of xfst, composed with the lexicon below it."""
