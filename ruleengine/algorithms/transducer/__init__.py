"""Spelling rules and morphemes as one mechanism that runs in both directions.

`rules` and `lexicon` hold the compiled, plain data. `threads`, `section` and `cascade` make a transducer of the
spelling rules, `morphotactics` says which morphemes make a word, `generation` and `analysis` are the two directions,
and `morphology` puts them together.
"""
