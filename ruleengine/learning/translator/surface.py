"""How each language is written: where its words divide, which have capitals, and where its spaces go."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ruleengine.algorithms.alignment.grids import Side
from ruleengine.formats.views.translation import TextView
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.program import Program
from ruleengine.learning.parallel_text import Pair
from ruleengine.model.arrays import Bools
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.limits import limit, limits_in_force, over_limit
from ruleengine.model.slicing import select
from ruleengine.model.text import lower
from ruleengine.model.typography import fold

_WITH_APOSTROPHE = re.compile(r"(?<![^\W\d_])([^\W\d_]+)['’]([^\W\d_]+)")
_LEAST_HOSTS = 3
_MOSTLY = 0.7
_RAREST = 150_000  # A sign must come once in so many words to have spacing of its own.


def clitic_rules(lines: Iterable[str]) -> str:
    """Rules of @tokens that cut off l' and 's: at an apostrophe, the part that goes with more different words."""
    words = set(_WITH_APOSTROPHE.findall(lower("\n".join(lines))))
    firsts, seconds = Counter(first for first, _ in words), Counter(second for _, second in words)
    before = Counter(first for first, second in words if firsts[first] > seconds[second])
    after = Counter(second for first, second in words if firsts[first] <= seconds[second])
    rules = []
    for clitics, rule in ((before, "cut /(?i)((?:{})['’])(.+)/\n"), (after, "cut /(?i)(.+)(['’](?:{}))/\n")):
        if common := sorted(clitic for clitic, hosts in clitics.items() if hosts >= _LEAST_HOSTS):
            rules.append(rule.format("|".join(common)))
    return "".join(rules)


def splitter(lines: Iterable[str]) -> tuple[str, Program]:
    """A section that splits these lines, as text and loaded."""
    rules = f"@tokens sentences=lines\n{clitic_rules(lines)}"
    return rules, load_text(rules, limits=limits_in_force()).checked()


def split_pairs(
    pairs: Sequence[Pair], programs: Sequence[Program], files: Sequence[str], problems: list[Diagnostic]
) -> list[Batch]:
    """The source and the target, sentence for sentence. Splitting may show a line to be too long."""
    split, kept = [], np.ones(len(pairs), bool)
    for side, (program, file) in enumerate(zip(programs, files, strict=True)):
        batch, owners = program.tokeniser.split_each([pair.target if side else pair.source for pair in pairs], True)
        sizes = np.bincount(owners, batch.lengths, len(pairs))
        unfit = (sizes > limit("aligned-words")) | (np.bincount(owners, minlength=len(pairs)) != 1)
        for at in np.flatnonzero(unfit).tolist():
            place = Span(file, (pairs[at].target_lines if side else pairs[at].source_lines)[0])
            notice = over_limit("aligned-words", f"this line of {sizes[at]:,.0f} words, whose pair is left out,", place)
            problems.append(notice._replace(severity="notice"))
        kept &= ~unfit
        split.append((batch, owners))
    if not kept.any():
        raise InputError([*problems[:3], Diagnostic(Span(files[0]), "bad-input", "no pair of lines is left")])
    return [batch if kept.all() else select(batch, np.flatnonzero(kept[owners]).tolist()) for batch, owners in split]


def lowered(batch: Batch) -> Side:
    return Side(batch.column("form").map(lambda word: lower(fold(word))), batch.bounds)


def _owes_capital(batch: Batch) -> Bools:
    """The words that may have capitals only for their place: after a stop or a quotation mark, or in a heading."""
    form = batch.column("form")
    is_word = form.test(lambda word: word[0].isalnum())
    opens = (batch.position == 0) | np.roll(form.test(lambda word: set(fold(word)) <= set('.!?"¿¡')), 1)
    first: Bools = np.cumsum(is_word) - np.repeat((np.cumsum(is_word) - is_word)[batch.bounds[:-1]], batch.lengths) == 1
    has_small = np.bincount(batch.sentence_of, form.test(lambda word: word[0].islower())) > 0
    owes: Bools = opens | first | ~has_small[batch.sentence_of]
    return owes


def truecased(batch: Batch, other: Batch) -> Side:
    """Each word that owes a capital to its place takes its usual form. `other` is the text in the other language."""
    form, owes = batch.column("form"), _owes_capital(batch)
    spellings = Counter(form.tolist())
    commonest = {fold(word): word for word, _ in spellings.most_common()[::-1] if len(word) > 1}
    form = form.map(lambda word: commonest.get(fold(word), word) if any(map(str.isalpha, word)) else word)
    usual = {lower(word): word for word, _ in Counter(form.take(~owes).tolist()).most_common()[::-1]}
    words = form.tolist()
    for at in np.flatnonzero(owes & form.test(lambda word: word != lower(word))).tolist():
        word = words[at]
        if lower(word) in usual:
            words[at] = usual[lower(word)]
        elif len(word) < 2 or word not in other.words_of(int(batch.sentence_of[at])):  # If it is, it is a name.
            words[at] = lower(word)
    return Side(Column.of(words), batch.bounds)


def spacing(batch: Batch) -> Iterator[str]:
    """For `spacing=`: the signs and clitics that the text mostly spaces otherwise than the view `text` would."""
    words = batch.column("form").map(lambda word: lower(fold(word) if len(word) > 1 else word))
    inner, touching = np.flatnonzero(batch.position > 0), batch.number("joined")
    votes: dict[str, list[list[int]]] = defaultdict(lambda: [[0, 0], [0, 0]])  # by side, and by whether it touches
    ends, starts = words.test(lambda word: word[-1].isalnum()), words.test(lambda word: word[0].isalnum())
    for at in inner[ends[inner - 1] != starts[inner]].tolist():
        side = int(starts[at])
        votes[words[at - side]][side][touching[at - 1]] += 1
    for word, sides in sorted(votes.items()):
        if word in ("'", '"') or {word[0], word[-1]} & {"+", "_"} or sum(map(sum, sides)) * _RAREST < len(batch):
            continue
        printed = "".join(TextView().render(Batch.of_words([["a", word, "a"]]), 0))
        marks = [
            "+"
            if spaced and joined > _MOSTLY * (apart + joined)
            else "_" * (not spaced and apart > _MOSTLY * (apart + joined))
            for spaced, (apart, joined) in zip((printed[1] == " ", printed[-3] == " "), sides, strict=True)
        ]
        if any(marks):
            yield marks[0] + word + marks[1]
