"""@morphemes: categorial descriptions of morphemes, run as an analyser, a lemmatiser and a generator."""
