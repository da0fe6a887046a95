"""@brill: transformations that mend tags from their context."""
