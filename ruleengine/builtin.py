"""The built-in plug-in. It registers itself as any other does, and imports nothing that it names."""

from __future__ import annotations

import os
from importlib import import_module
from typing import TYPE_CHECKING

from ruleengine import notations

if TYPE_CHECKING:
    from ruleengine.registry import Registry

# The module, and the extensions that pick the format.
_READERS = {
    "text": ("text", ""),
    "lines": ("text", ""),
    "tokens": ("tokens", "tok tokens"),
    "tagged": ("tokens", "tagged"),
    "conllu": ("conllu", "conllu conllx conllup cupt"),
    "iob": ("iob", "iob iob2 bio bioes"),
    "malttab": ("malttab", "dep dp malttab"),
    "ptb": ("ptb", "ptb mrg tree trees penn"),
    "xml": ("xml", "xml"),
    "jsonl": ("records", "jsonl ndjson json"),
    "csv": ("records", "csv"),
    "pairs": ("pairs", ""),
    "apertium": ("apertium", "apertium"),
    "cg": ("cg", "cg"),
}
_VIEWS = {
    "tokens": ("words", "tokens tok"),
    "stems": ("words", ""),
    "lemmas": ("words", ""),
    "morphs": ("words", ""),
    "gloss": ("gloss", ""),
    "tagged": ("words", "tagged pos"),
    "candidates": ("words", ""),
    "deps": ("words", ""),
    "tree": ("tree", "tree trees ptb mrg"),
    "matches": ("results", ""),
    "count": ("results", ""),
    "prob": ("results", ""),
    "inside": ("results", ""),
    "given": ("results", ""),
    "meaning": ("meanings", ""),
    "tptp": ("meanings", "tptp p"),
    "text": ("translation", ""),
    "table": ("table", ""),
    "conllu": ("conll", "conllu conllx"),
    "iob": ("conll", "iob conll bio"),
    "apertium": ("streams", "apertium"),
    "cg": ("streams", "cg"),
    "xml": ("xml", "xml"),
    "jsonl": ("jsonl", "jsonl ndjson json"),
    "csv": ("csv", "csv"),
    "svg": ("drawings", "svg"),
    "html": ("drawings", "html htm"),
    "latex": ("drawings", "tex"),
}
_LAYERS = (
    *("tag", "xpos", "upos", "lemma", "feats", "stem", "morphs", "phrases", "deps", "candidates", "underlying"),
    *("opinions", "selected_reading", "token_rules", "parses", "shows_parse", "scores", "translation"),
)
_LEARNERS = {
    "pipeline": "A whole pack, from raw text to trees, from a treebank.",
    "tagger": "A lexicon, a hidden Markov model and Brill rules, from tagged words.",
    "chunker": "The same for chunks, from IOB tags.",
    "names": "A pipeline that finds names, from IOB tags.",
    "relations": "Extraction rules, from labelled pairs or a few seeds.",
    "parser": "Dependency parsing rules, from a treebank.",
    "classifier": "Labels for whole texts, from labelled ones.",
    "senses": "Word senses, from sentences that mark them.",
    "classes": "Sets of words that have like neighbours, from text.",
    "grammar": "A weighted grammar, from trees.",
    "dictionary": "A table of words and their translations, from parallel text.",
}
# In the order in which they are shown.
_SCORES = (
    *("token_f1", "word_f1", "sentence_f1", "upos", "xpos", "lemma", "feats", "uas", "las"),
    *("chunk_f1", "bracket_f1", "parsed_bracket_f1", "parsed", "bleu", "chrf"),
)


def register(registry: Registry) -> None:
    for name, (module, extensions) in _READERS.items():
        registry.readers.add(name, f"ruleengine.formats.readers.{module}:{name.upper()}", extensions=extensions)
    for name, (module, extensions) in _VIEWS.items():
        registry.views.add(name, f"ruleengine.formats.views.{module}:{name.capitalize()}View", extensions=extensions)
    for name in _LAYERS:
        registry.layers.add(name, f"ruleengine.formats.layers:{name.upper()}")
    for name in ("matches", "crossing", "unreported"):
        registry.layers.add(name, f"ruleengine.formats.matches:{name.upper()}")
    for name in ("meanings", "axioms"):
        registry.layers.add(name, f"ruleengine.algorithms.logic.meanings:{name.upper()}")
    for name, summary in _LEARNERS.items():
        registry.learners.add(name, f"ruleengine.cli.learn_{name}:command", summary)
    for name in _SCORES:
        registry.scores.add(name, f"ruleengine.evaluation.standard:{name.upper()}")
    registry.scores.add("accuracy", "ruleengine.evaluation.classes:ACCURACY")
    _register_notations(registry)


def _register_notations(registry: Registry) -> None:
    """Each folder is a notation. Its `plugin.py`, if it has one, registers whatever else comes with it."""
    [folder] = notations.__path__
    for kind in dict.fromkeys([*notations.KINDS, *sorted(os.listdir(folder))]):
        if os.path.exists(os.path.join(folder, kind, "notation.py")):
            registry.notations.add(kind, f"{notations.__name__}.{kind}.notation:NOTATION")
        if os.path.exists(os.path.join(folder, kind, "plugin.py")):
            import_module(f"{notations.__name__}.{kind}.plugin").register(registry)
