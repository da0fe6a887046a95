"""Terms, the lambda calculus, meanings and first-order proofs."""
