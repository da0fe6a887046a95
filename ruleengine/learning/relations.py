"""Learns tree patterns for relations: the path between two words, kept if it is mostly right.

With seeds for labels, this is bootstrapping as in Agichtein and Gravano (2000), "Snowball".
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_batch
from ruleengine.learning.drafts import load_draft
from ruleengine.learning.progress import Progress, tracked
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError
from ruleengine.model.items import items_in
from ruleengine.model.text import lower, nfc
from ruleengine.model.typography import fold
from ruleengine.syntax.quoting import spelled

NO_RELATION = ("", "none", "no_relation", "other", "no")
_LONGEST_PATH = 4
_FIELDS = " ==> first=first.text, second=second.text"

Heads = tuple[int, int]  # words of the batch


class Seed(NamedTuple):
    first: str
    second: str
    relation: str


class Settings(NamedTuple):
    min_count: int
    precision: float
    rounds: int = 3


class Learned(NamedTuple):
    relation: str
    pattern: str
    right: int
    wrong: int
    note: str = ""


def _key(text: str) -> str:
    return "".join(lower(fold(nfc(text))).removeprefix("the ").split())


class _Corpus:
    def __init__(self, batch: Batch, program: Program) -> None:
        self.batch, self._program, self.firsts = batch, program, batch.bounds.tolist()
        heads, sentences = batch.number("head").tolist(), batch.sentence_of.tolist()
        self._head = [self.firsts[at] + head - 1 if head > 0 else -1 for head, at in zip(heads, sentences, strict=True)]
        self._rel, self._lemma, self._upos = (batch.attribute(name).tolist() for name in ("rel", "lemma", "upos"))
        self._keys = batch.column("form").map(_key).tolist()
        self._starts: dict[str, list[int]] = defaultdict(list)
        for word, key in enumerate(self._keys):
            self._starts[key].append(word)
        self._case = {self._head[word]: self._lemma[word] for word, rel in enumerate(self._rel) if rel == "case"}
        self._label = {
            first + word: match.name
            for layer in ("unreported", "matches")
            for first, found in zip(self.firsts, batch.layers.get(layer, ()), strict=False)
            for match in found
            for word in match.words
            if match.name.isupper()
        }

    def heads_of(self, text: str, within: range | None = None) -> Iterator[int]:
        """The head of each run of words that spells the text, however it is split."""
        key = _key(text)
        starts = (start for size in range(1, len(key) + 1) for start in self._starts.get(key[:size], ()))
        for start in starts if within is None else within:
            end, spelt, last = start, "", self.firsts[self.batch.sentence_of[start] + 1]
            while len(spelt) < len(key) and end < last and key.startswith(spelt):
                spelt, end = spelt + self._keys[end], end + 1
            if spelt == key and key:
                tops = [word for word in range(start, end) if not start <= self._head[word] < end]
                yield next((word for word in tops if self._upos[word] in ("NOUN", "PROPN")), (tops or [start])[0])

    def _ancestry(self, word: int) -> list[int]:
        chain = [word]
        while self._head[chain[-1]] >= 0 and len(chain) <= _LONGEST_PATH:
            chain.append(self._head[chain[-1]])
        return chain

    def patterns(self, heads: Heads) -> list[str]:
        """The path between two words, with their parts of speech; then with their labels, if they are names."""
        ups = [self._ancestry(word) for word in heads]
        top = next((word for word in ups[0] if word in ups[1]), None)
        if top is None or heads[0] == heads[1] or sum(up.index(top) for up in ups) > _LONGEST_PATH:
            return []
        below = defaultdict(list)
        for child, head in (arc for up in ups for arc in pairwise(up[: up.index(top) + 1])):
            below[head].append(child)

        def tree(word: int, labelled: bool) -> str:
            own = f"[lemma={spelled(self._lemma[word])}]"
            if word in heads:
                is_name = labelled and word in self._label
                test = f"label={spelled(self._label[word])}" if is_name else f"upos={spelled(self._upos[word])}"
                own = f"?{('first', 'second')[heads.index(word)]}[{test}]"
            parts = [f"{self._rel[child]}: {tree(child, labelled)}" for child in below[word]]
            parts += [f"case: [lemma={spelled(self._case[word])}]"] if word != top and word in self._case else []
            return f"[{', '.join([own, *parts, '...'])}]"

        return list(dict.fromkeys(tree(top, labelled) for labelled in (False, True)))

    def matches(self, patterns: Sequence[str]) -> dict[str, dict[Heads, tuple[str, str]]]:
        """What each pattern finds when it really runs."""
        rules = "".join(f"r{number} = {pattern}{_FIELDS}\n" for number, pattern in enumerate(patterns))
        draft, batch = load_draft(f"@extract on=deps\n{rules}", above=self._program), self.batch.copy()
        found: dict[str, dict[Heads, tuple[str, str]]] = {pattern: {} for pattern in patterns}
        earlier = batch.matches or [()] * batch.sentence_count
        run_batch(replace(draft, placed=draft.placed[-1:]), batch)
        for first, old, matches in zip(self.firsts, earlier, batch.matches or (), strict=False):
            for match in matches[len(old) :]:
                words, fields = dict(match.captures), match.fields or {}
                heads = first + words["first"][0], first + words["second"][0]
                found[patterns[int(match.name[1:])]][heads] = str(fields["first"]), str(fields["second"])
        return found


def _labelled(corpus: _Corpus, problems: list[Diagnostic]) -> dict[str, set[Heads]]:
    batch, examples = corpus.batch, defaultdict(set)
    for sentences in items_in(batch):
        fields, place = batch.origins[sentences.start].fields or {}, batch.place_of(sentences.start)
        if missing := [name for name in Seed._fields if name not in fields]:
            hint = "give a table with the columns text, first, second and relation; or raw text and --seeds"
            raise InputError(Diagnostic(place, "bad-input", f"this record has no field {missing[0]}", hint))
        relation, words = str(fields["relation"] or "").strip(), range(*batch.bounds[[sentences.start, sentences.stop]])
        places = [list(corpus.heads_of(str(fields[name]), words)) for name in ("first", "second")]
        pairs = sorted(
            ((a, b) for a in places[0] for b in places[1] if a != b), key=lambda pair: abs(pair[0] - pair[1])
        )
        if not pairs:
            absent = fields["second" if places[0] else "first"]
            message = f"the text does not hold the words {absent}, so this record is left out"
            problems.append(Diagnostic(place, "left-out", message, severity="warning"))
        elif relation.lower() not in NO_RELATION:
            examples[relation].add(pairs[0])
    return examples


def _first_good(variants: Iterable[Learned], settings: Settings) -> list[Learned]:
    """The plain pattern if it will do, and else the one that asks for names."""
    good = (
        each
        for each in variants
        if each.right >= max(settings.min_count, settings.precision * (each.right + each.wrong))
    )
    return [*good][:1]


def from_labels(batch: Batch, program: Program, settings: Settings, problems: list[Diagnostic]) -> list[Learned]:
    """A pair that no record gives the relation is taken not to have it. Records may share a text."""
    corpus = _Corpus(batch, program)
    examples, learned = _labelled(corpus, problems), list[Learned]()

    def same_in_any_record(heads: Heads) -> tuple[object, ...]:
        return (*batch.words_of(int(batch.sentence_of[heads[0]])), *batch.position[list(heads)].tolist())

    for relation, pairs in sorted(examples.items()):
        variants = sorted({tuple(corpus.patterns(heads)) for heads in pairs})
        found, gold = corpus.matches(sorted({p for own in variants for p in own})), set(map(same_in_any_record, pairs))
        for patterns in variants:
            matched = ((pattern, set(map(same_in_any_record, found[pattern]))) for pattern in patterns)
            learned += _first_good(
                (Learned(relation, p, len(own & gold), len(own - gold)) for p, own in matched), settings
            )
    return learned


def from_seeds(
    batch: Batch, program: Program, seeds: Sequence[Seed], settings: Settings, progress: Progress
) -> list[Learned]:
    """A match is right if its pair is known, and wrong if its first word is known only with another second."""
    corpus, learned = _Corpus(batch, program), list[Learned]()
    for relation in sorted({seed.relation for seed in seeds}):
        known = {(_key(one), _key(other)): (one, other) for one, other, own in seeds if own == relation}
        kept: dict[str, Learned] = {}
        for number in tracked(range(1, settings.rounds + 1), f"Finding patterns for {relation}", progress):
            variants = sorted({tuple(corpus.patterns(heads)) for heads in _occurrences(corpus, known.values())})
            found, before = corpus.matches(sorted({p for own in variants for p in own})), len(known)
            for patterns in (own for own in variants if kept.keys().isdisjoint(own)):
                judged = (_judged(relation, pattern, found[pattern].values(), known, number) for pattern in patterns)
                kept |= {each.pattern: each for each in _first_good(judged, settings)}
            pairs = (pair for pattern in kept for pair in found.get(pattern, {}).values())
            known |= {(_key(one), _key(other)): (one, other) for one, other in pairs}
            if len(known) == before:
                break
        learned += kept.values()
    return learned


def _occurrences(corpus: _Corpus, pairs: Iterable[tuple[str, str]]) -> Iterator[Heads]:
    for first, second in pairs:
        for one in corpus.heads_of(first):
            sentence = range(*corpus.batch.extent(int(corpus.batch.sentence_of[one])))
            yield from ((one, other) for other in corpus.heads_of(second, sentence))


def _judged(
    relation: str, pattern: str, found: Iterable[tuple[str, str]], known: Mapping[tuple[str, str], object], turn: int
) -> Learned:
    pairs, firsts = {(_key(one), _key(other)) for one, other in found}, {one for one, _ in known}
    right, wrong = len(pairs & known.keys()), sum(pair not in known and pair[0] in firsts for pair in pairs)
    return Learned(relation, pattern, right, wrong, f", {len(pairs) - right - wrong} new, in round {turn}")


def rules_text(learned: Iterable[Learned]) -> str:
    rules = sorted(set(learned), key=lambda each: (each.relation, -each.right, each.wrong, each.pattern))
    if not rules:
        raise InputError("no pattern is frequent and right enough: add examples, or lower --min-count or --precision")
    lines = (
        f"// {right} right, {wrong} wrong{note}\n{spelled(relation)} = {pattern}\n   {_FIELDS}\n"
        for relation, pattern, right, wrong, note in rules
    )
    return f"@extract relations on=deps\n{''.join(lines)}"
