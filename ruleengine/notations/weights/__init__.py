"""@weights: a linear classifier of words, letters or whole items."""
