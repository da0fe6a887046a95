"""The finite-state formalisms of Xerox, as HFST and foma have them: expressions, lexicons and two-level rules."""
