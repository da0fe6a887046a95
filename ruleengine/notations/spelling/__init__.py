"""@spelling: rules for what happens to letters where morphemes meet."""
