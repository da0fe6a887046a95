"""@lexicon: candidates and a first tag for each word."""
