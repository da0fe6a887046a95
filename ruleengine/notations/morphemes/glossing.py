"""A word cut where its morphemes meet, with what each means: `ev-ler-de`, `house-PL-LOC`."""

from __future__ import annotations

from itertools import accumulate, pairwise

from ruleengine.algorithms import categories, unification
from ruleengine.algorithms.transducer.alignment import Alignment
from ruleengine.algorithms.transducer.inventory import symbols_of
from ruleengine.algorithms.transducer.letters import JOIN, split
from ruleengine.algorithms.transducer.lexicon import Morph
from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.glosses import Gloss, Segment, Term, glossed, labels, written_terms
from ruleengine.model.readings import Reading
from ruleengine.model.text import nfc
from ruleengine.model.typography import applying_typography
from ruleengine.notations.morphemes.compiled import Morphemes
from ruleengine.notations.morphemes.tracing import Account


def gloss(stage: Morphemes, word: str, reading: Reading) -> Gloss | None:
    word = nfc(word)
    try:
        with applying_typography(stage.signature.typography):
            analysis = _analysis_behind(stage, stage.signature.typography.respell(word), reading)
            alignment = analysis and Account(stage, analysis, word).alignment
    except LimitError:
        return None
    if not analysis or not alignment or not alignment.pieces:
        return None
    morphs, pieces, copying = analysis.morphs, alignment.pieces, stage.lexicon.copying
    clitics = [at for at in stage.chooser.part_starts(morphs) if not stage.lexicon.kinds[morphs[at].kind].stem]
    # An empty morpheme is glossed with the piece before it.
    bounds, segments = [0, *(piece.start for piece in pieces[1:]), len(morphs)], list[Segment]()
    for letters, (start, end) in zip(_letters(stage, alignment, word), pairwise(bounds), strict=True):
        terms = tuple(term for morph in morphs[start:end] for term in _terms(stage, morph))
        is_copy = morphs[start].entry in copying or (len(segments) == 1 and morphs[pieces[0].start].entry in copying)
        segments.append(Segment(letters, terms, "=" if start in clitics else "~" if is_copy else "-"))
    return glossed(segments, stage.morphology.is_guess(morphs))


def _analysis_behind(stage: Morphemes, word: str, reading: Reading) -> Analysis | None:
    """Later stages may have changed the reading's features, but not its morphemes."""
    for form, guessing in stage.morphology.attempts(word) if reading.morphs else ():
        found = stage.morphology.exact(form, guessing)
        if alike := [one for one in found if tuple(morph.form for morph in one.morphs) == reading.morphs]:
            return max(alike, key=lambda one: sum(map(str.__eq__, stage.chooser.candidate(one)[:4], reading[:4])))
    return None


def _letters(stage: Morphemes, alignment: Alignment, word: str) -> list[str]:
    """As the word has them. Where the spelling rules have added or lost a join, as the morphemes have them."""
    keys = [piece.key for piece in alignment.pieces]
    for symbols in (*(one.written for one in alignment.passes[-1:]), symbols_of(keys)):
        cuts = [-1, *(at for at, symbol in enumerate(symbols) if symbol == JOIN), len(symbols)]
        runs = [nfc(stage.morphology.cascade().write(symbols[a + 1 : b], False)[0]) for a, b in pairwise(cuts)]
        if len(runs) == len(keys):
            break
    own, sizes = split(word), [len(split(run)) for run in runs]
    if "".join(runs) != alignment.spelling or sum(sizes) != len(own):
        return runs
    return [nfc("".join(own[start:end])) for start, end in pairwise(accumulate(sizes, initial=0))]


def _terms(stage: Morphemes, morph: Morph) -> list[Term]:
    """Its `gloss`; else a stem's lemma, and an affix's features, or failing those its category."""
    kind = stage.lexicon.kinds[morph.kind]
    result = categories.innermost(kind.category)
    if given := dict(kind.features).get("gloss"):
        return written_terms(given)
    if kind.empty:
        return []
    if kind.stem:
        return [Term(".".join(stage.lexicon.lemmas.get(morph.entry, morph.form).split()))]
    own = [pair for pair in unification.atoms(result.features) if pair[0] not in stage.chooser.unshown]
    return labels(own) or [Term(result.name.upper(), True)]
