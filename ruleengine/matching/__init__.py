"""Token tests, and patterns over sequences and trees."""
