"""One folder a notation. The built-in plug-in registers each folder that has a `notation.py`."""

# The notations of format 1, in the order of a pipeline. Lists show these first; later ones need no entry here.
KINDS = (
    *("tokens", "stem", "spelling", "morphemes", "lexicon", "constraints", "hmm", "brill", "templates", "gazetteer"),
    *("chunks", "extract", "cfg", "categories", "heads", "malt", "transfer", "inflect", "rewrite"),
)
