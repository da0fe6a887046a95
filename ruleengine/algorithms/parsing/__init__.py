"""Chart parsers, their packed forests, and what else is computed from a grammar."""
