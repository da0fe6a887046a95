"""Compiled spelling rules: plain data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from ruleengine.algorithms.transducer.letters import COPY

# What can be true of the place between two letters, as bits.
AT_JOIN, AT_START, AT_END = 1, 2, 4

Pairs: TypeAlias = tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class Letter:
    """One of `letters`, or with `anything` any letter at all.

    With `others` it is any alphabetic letter that is not among `letters`, or any other sign that is.
    """

    letters: tuple[str, ...] = ()
    others: bool = False
    anything: bool = False
    variable: str = ""
    repeated: bool = False

    def accepts(self, letter: str) -> bool:
        if self.others:
            return letter[0].isalpha() != (letter in self.letters)
        return self.anything or letter in self.letters

    @property
    def unlisted(self) -> bool:
        """Whether it accepts letters that the grammar never names."""
        return self.others or self.anything


@dataclass(frozen=True, slots=True)
class Place:
    """`+` or `#`: it reads no letter, and asks something of the place where it stands."""

    bit: int


@dataclass(frozen=True, slots=True)
class Group:
    """One of several runs of letters: `sh/ch`, or with an empty run `h?`. It is never part of UNDERLYING."""

    options: tuple[tuple[Letter, ...], ...]
    repeated: bool = False


Item: TypeAlias = Letter | Place | Group


def letters_in(items: Iterable[Item]) -> Iterator[Letter]:
    for item in items:
        if isinstance(item, Group):
            yield from (letter for option in item.options for letter in option)
        elif isinstance(item, Letter):
            yield item


@dataclass(frozen=True, slots=True)
class Rule:
    """One clause of a rule as it was written, with one UNDERLYING and one context. Its clauses share its `rank`."""

    written: tuple[Item, ...]
    underlying: tuple[Item, ...]
    left: tuple[Item, ...] = ()
    right: tuple[Item, ...] = ()
    anywhere: bool = False
    optional: bool = False
    condition: Pairs = ()
    iterative: bool = False
    unless: "tuple[Rule, ...]" = ()
    rank: int = field(default=0, compare=False)

    @property
    def length(self) -> int:
        """How many letters the rule replaces; none for an insertion."""
        return sum(isinstance(item, Letter) for item in self.underlying)

    @property
    def needs_join(self) -> bool:
        return not self.anywhere and not self.condition

    @property
    def names_join(self) -> bool:
        return Place(AT_JOIN) in self.underlying + self.left + self.right

    def letters(self) -> Iterator[Letter]:
        yield from letters_in(self.written + self.underlying + self.left + self.right)
        for exception in self.unless:
            yield from exception.letters()

    @property
    def copies(self) -> bool:
        """Whether it writes the stem again. No transducer can, so it is applied to the morphemes beforehand."""
        return Letter((COPY,)) in self.written


def text_of(items: Iterable[Item]) -> str:
    return "".join(item.letters[0] for item in letters_in(items))


def first_clauses(rules: Sequence[Rule]) -> list[int]:
    """For each clause, the number of the first of its rule."""
    firsts: list[int] = []
    for number, rule in enumerate(rules):
        firsts.append(firsts[-1] if number and rules[number - 1].rank == rule.rank else number)
    return firsts


Sections: TypeAlias = tuple[tuple[Rule, ...], ...]


def carries(features: Mapping[str, str], wanted: Pairs) -> bool:
    """Whether a word has the wanted features. `no` is also the value of a feature that it lacks."""
    return all((own := features.get(name, "no")) == value or value in own.split(",") for name, value in wanted)


def named_letters(sections: Sections) -> set[str]:
    items = (item for rules in sections for rule in rules for item in rule.letters())
    return {letter for item in items for letter in item.letters} - {COPY}


def depends_on_alphabet(rule: Rule) -> bool:
    """Whether the transducer has to try every letter for this rule, in one direction or the other."""
    seen = {item.variable for item in rule.left if isinstance(item, Letter) and not item.repeated} - {""}
    rewritten = [item for item in rule.underlying if isinstance(item, Letter)]
    guessed = [item for item in letters_in(rule.written) if item.variable not in seen]
    return any(item.unlisted for item in rewritten + guessed)
