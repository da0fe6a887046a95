"""Where a rule of @sounds came close."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms.speech.pronouncing import headword
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import NearMiss
from ruleengine.notations.sounds.letters import EDGE
from ruleengine.notations.sounds.saying import Pronouncing, Said

Miss = tuple[float, str, Span | None]


def _of_letter_rule(stage: Pronouncing, rule: int, said: Said) -> Iterator[Miss]:
    text, letters = f"{EDGE}{headword(said.text)}{EDGE}", stage.letters
    fits = [at for at in range(1, len(text) - 1) if letters.end_of(rule, text, at)]
    if fits and said.pronunciation and not said.pronunciation.guessed:
        yield 1.0, "the word is listed, so no letter rule reads it", said.pronunciation.pieces[0].rule
        return
    for start, end, piece in stage.letter_steps(said.text):
        if piece and any(start <= at < end for at in fits):
            yield 1.0, f"another rule reads {piece.letters} first", piece.rule
    own = letters.keys[rule].partition("\t")[2][: letters.widths[rule]]
    if not fits and own and own in text:
        yield 0.5, f"the word has {own}, but not in this context", None


def _of_entry(stage: Pronouncing, rule: Span, said: Said) -> Iterator[Miss]:
    winner = said.pronunciation.pieces[0].rule if said.pronunciation and said.pronunciation.pieces else None
    for line in stage.lines:
        if line.span == rule and (line.words & {said.text, headword(said.text)} or line.groups(said.text)):
            is_later = winner is None or (winner.file == rule.file and winner > rule) or line.place is not None
            yield (0.5, "its context does not hold", None) if is_later and line.place else (1.0, _FIRST, winner)
    if rule in map(stage.table.span, stage.table.rows(headword(said.text))):
        yield 1.0, _FIRST, winner


_FIRST = "another pronunciation of this word comes first"


def near_misses(stage: Pronouncing, rule: Span, batch: Batch) -> Iterator[NearMiss]:
    numbers = stage.letters.spans.rows_of(rule)
    for said in stage.read(batch):
        if said.pronunciation and any(piece.rule == rule for piece in said.pronunciation.pieces):
            continue
        sentence, place = int(batch.sentence_of[said.start]), int(batch.position[said.start])
        for miss in _of_letter_rule(stage, numbers[0], said) if numbers else _of_entry(stage, rule, said):
            yield NearMiss(sentence, place, place + said.end - said.start, *miss)
