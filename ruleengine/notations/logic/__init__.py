"""@logic: Horn clauses and definite-clause grammars."""
