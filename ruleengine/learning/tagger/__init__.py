"""Learning taggers and chunkers: a lexicon, a hidden Markov model and transformations."""
