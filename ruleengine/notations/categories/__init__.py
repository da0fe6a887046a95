"""@categories: categorial grammars."""
