"""Which drawings a sentence gets."""

from __future__ import annotations

from ruleengine.drawing.analysis import Analysis, Word
from ruleengine.drawing.arcs import draw_arcs
from ruleengine.drawing.derivations import draw_derivation, is_derivation
from ruleengine.drawing.markup import Picture
from ruleengine.drawing.trees import draw_tree
from ruleengine.drawing.words import draw_alignment, draw_words


def pictures_of(analysis: Analysis) -> list[Picture]:
    """One drawing for each layer that the sentence has."""
    if not analysis.words:
        return []
    pictures = []
    if analysis.tree:
        pictures.append((draw_derivation if is_derivation(analysis.tree) else draw_tree)(analysis, analysis.tree))
    if analysis.has_arcs:
        pictures.append(draw_arcs(analysis))
    # Trees and arcs show words and tags already.
    if not pictures or any(map(_has_more_than_a_tag, analysis.words)):
        pictures.append(draw_words(analysis))
    if analysis.translation and analysis.translation.words:
        pictures.append(draw_alignment(analysis, analysis.translation))
    return [*pictures, *analysis.drawings]


def _has_more_than_a_tag(word: Word) -> bool:
    return any((word.xpos and word.upos, word.lemma, word.stem, word.feats, word.morphs, word.candidates[1:]))
