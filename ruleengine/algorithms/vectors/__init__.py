"""Documents and words as sparse vectors of counts: weights, likeness and clusters."""
