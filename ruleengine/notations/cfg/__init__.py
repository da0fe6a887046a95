"""@cfg: context-free grammars, with weights and features."""
