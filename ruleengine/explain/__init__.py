"""Shows each decision of a run with the rule behind it."""
