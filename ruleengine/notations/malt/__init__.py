"""`@malt`: dependency parsing by transitions, which rules choose or vote for."""
