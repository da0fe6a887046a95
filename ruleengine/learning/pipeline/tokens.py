"""Learns a tokeniser: @tokens rules for what can be listed, and @weights over letters for the rest."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ruleengine.evaluation.inputs import Tokens, raw_text, tokenised
from ruleengine.learning.drafts import load_draft
from ruleengine.learning.progress import Progress
from ruleengine.learning.weights import Bulk, Examples, Training
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.text import lower, nfc
from ruleengine.notations.weights.letters import BOUNDARIES, INSIDE, SENTENCE, SPACE, TOKEN, WORD, Letters
from ruleengine.syntax.quoting import quote

_LEAST_GAIN = 2
_MOST_CONTEXTS = 40

_TEMPLATES = """
tag[0] space[0]
tag[0] letter[0] space[0]
letter[-1]
letter[0]
letter[1]
letter[2]
lower[-2] lower[-1]
lower[-1] lower[0]
lower[0] lower[1]
lower[1] lower[2]
lower[-1] lower[1]
lower[-1] lower[0] lower[1]
lower[0] lower[1] lower[2]
tag[-1] letter[0]
tag[-1] letter[1]
tag[-1] lower[0] lower[1]
tag[-2] tag[-1] script[0] script[1]
tag[0] script[-1] script[0] script[1] script[2]
shape[-1] shape[0] space[0] shape[1] shape[2]
script[0] letter[1] script[2]
script[-1] letter[0] space[0] shape[1]
left[0]
right[0]
left[0] right[0]
left[0] space[0] shape[1]
tag[-1] right[0]
"""


class _Test(NamedTuple):
    """Of the token at an offset from a place."""

    offset: int
    attribute: str
    value: str

    def __str__(self) -> str:
        return f"[{self.attribute}={quote(self.value)}]"


Context = tuple[_Test, ...]


def _contexts(cases: Sequence[Sequence[Context]], wanted: Sequence[bool]) -> list[Context]:
    """A decision list: the context that takes in most wanted cases less unwanted ones, again and again."""
    left, chosen = list(zip(cases, wanted, strict=True)), list[Context]()
    while len(chosen) < _MOST_CONTEXTS:
        gains = Counter[Context]()
        for contexts, is_wanted in left:
            gains.update(dict.fromkeys(contexts, 1 if is_wanted else -1))
        if not gains or (best := gains.most_common(1)[0])[1] < _LEAST_GAIN:
            break
        chosen.append(best[0])
        left = [case for case in left if best[0] not in case[0]]
    return chosen


def _written(context: Context) -> str:
    before, after = ([str(test) for test in context if (test.offset > 0) == side] for side in (False, True))
    return " ".join([*before, "_", *after])


class _Text:
    """The corpus as running text, and the tokens that some @tokens rules make of it."""

    def __init__(self, text: str, rules: Sequence[str]) -> None:
        self.section = "".join(f"{line}\n" for line in ("@tokens", *rules))
        self.batch, self.tokens = tokenised(load_draft(self.section), text, "")

    def test(self, word: int, offset: int, attribute: str) -> _Test:
        inside = 0 <= word + offset < len(self.batch)
        return _Test(offset, attribute, self.batch.attribute(attribute)[word + offset] if inside else "")

    def contexts(self, word: int, *shapes: Sequence[tuple[int, str]]) -> list[Context]:
        found = (tuple(self.test(word, *place) for place in shape) for shape in shapes)
        return [context for context in found if all(test.value for test in context)]


def _abbreviations(corpus: Batch, gold: Tokens) -> Iterator[str]:
    """Tokens that end in a full stop more often than the same letters stand before one."""
    forms, last = corpus.attribute("word").tolist(), set((corpus.bounds[1:] - 1).tolist())
    whole = Counter(
        form
        for at, form in enumerate(forms)
        if form.endswith(".") and any(map(str.isalpha, form)) and at not in last and not gold.shared[at]
    )
    apart = Counter(f"{form}." for form, following in pairwise(forms) if following == ".")
    kept = sorted(form for form, count in whole.items() if count > apart[form] and len(form.split()) == 1)
    for start in range(0, len(kept), 10):
        yield "keep " + " ".join(map(quote, kept[start : start + 10]))


def _splits(corpus: Batch, gold: Tokens, text: str, found: _Text) -> Iterator[str]:
    """For each token that holds a multiword token whose words are not its letters."""
    forms = corpus.column("form").tolist()
    firsts, ends = np.searchsorted(gold.start, found.tokens.start), np.searchsorted(gold.start, found.tokens.end)
    uses = defaultdict[str, list[tuple[int, tuple[str, ...]]]](list)
    for word, (start, end, first, stop) in enumerate(np.column_stack([*found.tokens[:2], firsts, ends]).tolist()):
        token, inside = text[start:end], forms[first:stop]
        fits = len(inside) > 1 and gold.start[first] == start and gold.end[stop - 1] == end
        differs = fits and "".join(inside) != token and all(len(form.split()) == 1 for form in inside)
        uses[lower(nfc(token))].append((word, tuple(lower(nfc(form)) for form in inside) if differs else ()))
    for token, cases in sorted(uses.items()):
        counts = Counter(parts for _, parts in cases)
        if counts.keys() == {()}:
            continue
        around = [[(offset, name)] for name in ("lower", "suffix1", "suffix2") for offset in (-1, 1)]
        contexts = [found.contexts(word, *around) for word, _ in cases] if len(counts) > 1 else []
        usual, *others = (parts for parts, _ in counts.most_common())

        rules = [(parts, _guards("if", contexts, [own == parts for _, own in cases])) for parts in others if parts]
        exceptions = _guards("unless", contexts, [not own for _, own in cases]) if () in others else ""
        for parts, guards in [*(rule for rule in rules if rule[1]), (usual, exceptions)]:
            if parts:
                words = " ".join(map(quote, parts))
                yield f"split {quote(token)} ==> {words}{guards}  // {counts[parts]} of {len(cases)}"


def _guards(keyword: str, cases: Sequence[Sequence[Context]], wanted: Sequence[bool]) -> str:
    """Contexts that differ only in their value are written as one."""
    values = defaultdict[tuple[int, str], list[str]](list)
    for [(offset, attribute, value)] in _contexts(cases, wanted):
        values[offset, attribute].append(quote(value))
    tests = ((offset, f"[{attribute}={'|'.join(listed)}]") for (offset, attribute), listed in values.items())
    return "".join(f" {keyword} _ {test}" if offset > 0 else f" {keyword} {test} _" for offset, test in tests)


def _false_ends(corpus: Batch, gold: Tokens, found: _Text) -> Iterator[str]:
    lasts = found.batch.bounds[1:-1] - 1
    is_false = ~np.isin(found.tokens.end[lasts], gold.end[corpus.bounds[1:] - 1])
    mark = (0, "word")
    shapes = ([mark], [mark, (1, "shape")], [(-1, "shape"), mark], [(-1, "lower"), mark])
    cases = [found.contexts(word, *shapes, [(-1, "shape"), mark, (1, "shape")]) for word in lasts.tolist()]
    return (f"never end if {_written(context)}" for context in _contexts(cases, is_false.tolist()))


def _boundaries(corpus: Batch, gold: Tokens, text: str) -> Ints:
    """What ends at each offset of the text."""
    ends = np.full(len(text) + 1, INSIDE)
    ends[[at for at, letter in enumerate(text) if letter.isspace()]] = SPACE
    sizes, forms = corpus.number("token_size"), corpus.column("form")
    for first in np.flatnonzero(sizes).tolist():
        parts = forms.tolist(first, first + sizes[first])
        if len("".join(parts)) == gold.end[first] - gold.start[first]:
            ends[gold.start[first] + np.cumsum(list(map(len, parts)))] = WORD
    ends[gold.end] = TOKEN
    ends[gold.end[corpus.bounds[1:] - 1]] = SENTENCE
    return ends


def learn_tokeniser(corpus: Batch, bulk: Bulk, progress: Progress) -> str:
    progress("Listing abbreviations and multiword tokens", 0, None)
    text, gold = raw_text(corpus, " ")
    rules = list(_abbreviations(corpus, gold))
    rules += _splits(corpus, gold, text, _Text(text, rules))
    rules += _false_ends(corpus, gold, _Text(text, rules))
    found = _Text(text, rules)
    letters, options = Letters(found.batch), {"scope": "letter", "decode": "greedy"}
    right = _boundaries(corpus, gold, text)[letters.end]
    settled: Bools = letters.given == WORD
    examples = Examples(
        letters.task(BOUNDARIES), np.where(settled, -1, right), _TEMPLATES.strip().splitlines(), options
    )
    # A rule for a label that the corpus never has would only open that choice.
    used = {BOUNDARIES[label] for label in np.unique(right).tolist()}
    weighted = [
        rule._replace(votes=tuple(vote for vote in rule.votes if vote[0] in used))
        for rule in examples.rules(Training(rounds=8, dropout=0.25), progress)
    ]
    return f"{found.section}\n{bulk.section(weighted, options, 'letters')}"
