"""@ngrams: a language model, from sentences, counts or an ARPA file."""
