"""Compiled spelling rules: plain data."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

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


Item: TypeAlias = Letter | Place


@dataclass(frozen=True, slots=True)
class Rule:
    written: tuple[Item, ...]
    underlying: tuple[Item, ...]
    left: tuple[Item, ...] = ()
    right: tuple[Item, ...] = ()
    anywhere: bool = False
    optional: bool = False
    condition: Pairs = ()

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
        return (item for item in self.written + self.underlying + self.left + self.right if isinstance(item, Letter))


Sections: TypeAlias = tuple[tuple[Rule, ...], ...]


def carries(features: Mapping[str, str], wanted: Pairs) -> bool:
    """Whether a word has the wanted features. `no` is also the value of a feature that it lacks."""
    return all(features.get(name, "no") == value for name, value in wanted)


def named_letters(sections: Sections) -> set[str]:
    return {letter for rules in sections for rule in rules for item in rule.letters() for letter in item.letters}


def depends_on_alphabet(rule: Rule) -> bool:
    """Whether the transducer has to try every letter for this rule, in one direction or the other."""
    seen = {item.variable for item in rule.left if isinstance(item, Letter) and not item.repeated} - {""}
    rewritten = [item for item in rule.underlying if isinstance(item, Letter)]
    guessed = [item for item in rule.written if isinstance(item, Letter) and item.variable not in seen]
    return any(item.unlisted for item in rewritten + guessed)
