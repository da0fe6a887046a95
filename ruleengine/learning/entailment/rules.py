"""From a pair of sentences to a tree rule: the two paths between their anchors (Lin and Pantel, 2001)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from ruleengine.learning.entailment.anchors import Sentence, Token, anchors_of
from ruleengine.syntax.quoting import spelled

PARAPHRASE, ENTAILS, EXCLUDES, UNRELATED = "<=>", "==>", "<>", ""
_VARIABLES = "XYZW"
_LONGEST_SIDE = 8  # in words; a longer rule would fit only its own sentence
_ARGUMENTS = frozenset({"nsubj", "nsubj:pass", "obj", "iobj"})
# What the word at the top of a side cannot do without.
_BOUND = _ARGUMENTS | {"compound:prt", "xcomp", "cop", "case", "det", "expl", "fixed"}


class Example(NamedTuple):
    first: Sentence
    sign: str
    second: Sentence


class _Side:
    """The part of a sentence that joins its anchors."""

    def __init__(self, sentence: Sentence, names: Mapping[int, str]) -> None:
        self.sentence, self.names = sentence, dict(names)
        paths = [sentence.ancestors(at) for at in names]
        self.top = next((at for at in paths[0] if all(at in path for path in paths)), -1)
        self.written: list[Token] = []

    def markers(self, at: int) -> list[int]:
        return [child for child in self.sentence.children(at) if self.sentence.tokens[child].rel == "case"]

    def attachment(self, at: int) -> tuple[str, ...]:
        """How a word hangs on the top; nothing if it hangs lower."""
        tokens = self.sentence.tokens
        return (tokens[at].rel, *(tokens[m].lemma for m in self.markers(at))) if tokens[at].head == self.top else ()

    def negations(self) -> list[int]:
        return [at for at in self.sentence.children(self.top) if self.sentence.tokens[at].negates]

    def text(self, opened: set[str], with_negation: bool, elsewhere: set[str]) -> str:
        """`opened` names the variables that lose or gain a preposition. `elsewhere` are the other sentence's lemmas."""
        sentence, tokens = self.sentence, self.sentence.tokens
        wanted = {at for anchor in self.names for at in (anchor, *sentence.ancestors(anchor))}
        wanted.update(self.negations() if with_negation else ())
        after = self.top + 1  # as in `pass away`
        if after < len(tokens) and tokens[after].rel == "advmod" and tokens[after].lemma not in elsewhere:
            wanted.add(after)
        self.written = [tokens[self.top]]
        below = [at for at in sentence.children(self.top) if at in wanted or tokens[at].rel in _BOUND]
        return f"[{', '.join([spelled(tokens[self.top].lemma), *self._dependents(below, opened), '...'])}]"

    def _dependents(self, places: Iterable[int], opened: set[str]) -> Iterator[str]:
        for at in places:
            token, name = self.sentence.tokens[at], self.names.get(at)
            self.written += [] if name else [token]
            if len(self.written) > _LONGEST_SIDE:
                return
            if name:
                parts = [name, *self._dependents(self.markers(at), opened), "..."] if name in opened else [name]
            else:
                parts = [spelled(token.lemma), *self._dependents(self.sentence.children(at), opened)]
            yield f"{spelled(token.rel)}: " + (f"[{', '.join(parts)}]" if parts[1:] else parts[0])


def _word_rule(first: Sentence, second: Sentence) -> tuple[str, str] | None:
    """Where the sentences differ in one word alone. A verb's rule is better for naming its arguments."""
    if len(first.tokens) != len(second.tokens):
        return None
    changed = [pair for pair in zip(first.tokens, second.tokens, strict=True) if pair[0].lemma != pair[1].lemma]
    if len(changed) == 1 and changed[0][0].upos == changed[0][1].upos in ("NOUN", "ADJ", "ADV"):
        return spelled(changed[0][0].lemma), spelled(changed[0][1].lemma)
    return None


def sides_of(first: Sentence, second: Sentence) -> tuple[str, str] | None:
    """None if the two have no anchor, or join their anchors alike."""
    if found := _word_rule(first, second):
        return found
    anchors = anchors_of(first, second)
    if not anchors:
        return None
    left, right = (_Side(first, dict.fromkeys(anchors, "")), _Side(second, dict.fromkeys(anchors.values(), "")))
    # A time or a place that both give in the same way is left to the `...`.
    kept = [
        (one, other)
        for one, other in anchors.items()
        if first.tokens[one].rel in _ARGUMENTS or (left.attachment(one) or None) != right.attachment(other)
    ]
    if min(left.top, right.top) < 0 or not 0 < len(kept) <= len(_VARIABLES):
        return None
    named = list(zip(("?" + letter for letter in _VARIABLES), kept, strict=False))
    left.names, right.names = ({pair[side]: name for name, pair in named} for side in (0, 1))
    opened = {name for name, (one, other) in named if left.markers(one) or right.markers(other)}
    with_negation = len(left.negations()) != len(right.negations())
    lemmas = [{token.lemma for token in sentence.tokens} for sentence in (first, second)]
    texts = left.text(opened, with_negation, lemmas[1]), right.text(opened, with_negation, lemmas[0])
    # A noun that both sentences have and only one side does was misparsed in the other.
    nouns = [{token.lemma for token in side.written if token.upos in ("NOUN", "PROPN")} for side in (left, right)]
    is_whole = (nouns[0] ^ nouns[1]).isdisjoint(lemmas[0] & lemmas[1])
    is_short = max(len(left.written), len(right.written)) <= _LONGEST_SIDE
    return texts if texts[0] != texts[1] and is_whole and is_short else None


def rule_lines(examples: Iterable[Example], min_count: int) -> Iterator[str]:
    """The commonest first, each below its first example. A rule is left out if as many pairs speak against it."""
    support, first = Counter[tuple[str, str, str]](), dict[tuple[str, str, str], Example]()
    for example in examples:
        if sides := sides_of(example.first, example.second):
            rule = (sides[0], example.sign, sides[1])
            turned = sides_of(example.second, example.first) if example.sign in (PARAPHRASE, EXCLUDES) else None
            if turned and (turned[0], example.sign, turned[1]) in support:
                rule = (turned[0], example.sign, turned[1])
            support[rule] += 1
            first.setdefault(rule, example)
    for (left, sign, right), count in support.most_common():
        rivals = (UNRELATED, ENTAILS, PARAPHRASE) if sign == EXCLUDES else (UNRELATED, EXCLUDES)
        if sign and count >= min_count and count > sum(support[left, rival, right] for rival in rivals):
            example = first[left, sign, right]
            yield " ".join(f"// Seen {count}, as in: {example.first.text} || {example.second.text}".split())
            yield f"{left} {sign} {right}"
