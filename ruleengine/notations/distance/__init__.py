"""@distance: the cost of the cheapest edits that turn one text into another."""
