"""Learning weighted grammars from treebanks and from plain text."""
