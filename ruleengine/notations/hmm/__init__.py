"""@hmm: a hidden Markov model that chooses among the candidates of each word."""
