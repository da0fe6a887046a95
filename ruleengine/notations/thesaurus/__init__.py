"""@thesaurus: which words mean the same, which are kinds of others, and which are opposites."""
