"""How a notation's rules look to editors and to the formatter.

The part that each name plays is judged from its neighbours, so that half-typed rules have roles too.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, NamedTuple

from ruleengine.syntax.quoting import REGEX, STRING

# `tag` covers phrase labels and macros too. In a token test it may equally be a word: only the pipeline can tell.
Role = Literal[
    "comment", "section", "option", "file", "keyword", "operator", "number", "regex", "word", "tag", "relation",
    "attribute", "value", "set", "variable", "step",
]  # fmt: skip

TAG_ATTRIBUTES = frozenset({"tag", "xpos", "upos", "chunk", "label", "candidates"})
WORD_ATTRIBUTES = frozenset({"word", "lower", "lemma", "stem"})

GUARDS = {"if": "the rule applies only where this holds", "unless": "the rule applies only where this does not hold"}
CONDITIONS = {"if": GUARDS["if"], "and": "this must hold too"}

LETTER = r"[^\s!-/:-@\[-^`{-~]"
NAME = rf"(?:{LETTER}|\.|-(?!>))(?:{LETTER}|[.$']|-(?!>)|(?<={LETTER}):(?={LETTER}))*"
_NUMBER = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


class Piece(NamedTuple):
    """Characters of a rule. A string's are those with its quotes; a set's and a variable's, those after its sign."""

    role: Role
    start: int
    end: int
    defines: bool = False
    owner: str = ""  # the attribute that this is a value of
    is_test: bool = False  # whether a bare name here may also match a word


@cache
def _lexemes(regexes: bool) -> re.Pattern[str]:
    regex = rf"""(?P<regex>(?<![^\s(\[{{,=|!:>+;?*)"]){REGEX})|""" if regexes else ""
    return re.compile(
        rf"(?P<string>{STRING})|{regex}(?P<set>\${NAME})|(?P<variable>\?\??{NAME})|(?P<edge></?s>|^#{NAME})"
        rf"|(?P<name>{NAME})|(?P<sign>==>|->|:=|!=|\S)"
    )


class RoleReader:
    """Reads one rule. A notation whose style needs more than `Style` can say overrides a method."""

    def __init__(self, style: Style, text: str, regexes: bool) -> None:
        self.style = style
        self.found = list(_lexemes(regexes).finditer(text))
        self.texts = [*(lexeme[0] for lexeme in self.found), "", ""]
        self.dividers, self.side, self.right_side = style.dividers, style.left, style.right
        self.depth = 0
        self.in_condition = False
        self.attribute = ""  # whose values are being read
        self.subject = ""  # the last attribute named

    def pieces(self) -> Iterator[Piece]:
        for at, lexeme in enumerate(self.found):
            start, end = lexeme.span()
            if lexeme.lastgroup == "sign":
                self.follow(lexeme[0])
                yield Piece("operator", start, end)
                continue
            if self.texts[at - 1] not in ("=", "!=", "|"):
                self.attribute = ""
            if lexeme.lastgroup in ("name", "string"):
                yield from self.name(at, start, end)
            elif lexeme.lastgroup == "set":
                yield Piece("set", start + 1, end)
            elif lexeme.lastgroup == "variable":
                yield Piece("variable", end - len(lexeme[0].lstrip("?")), start + len(lexeme[0].rstrip("'")))
            elif lexeme.lastgroup == "regex":
                yield Piece("regex", start, end, owner=self.attribute, is_test=self.side == "tag")
            else:
                yield Piece("keyword", start, end)

    def follow(self, sign: str) -> None:
        sign = "==>" if sign == "->" and sign not in self.style.dividers else sign
        self.depth = max(0, self.depth + (sign in "[{") - (sign in "]}"))
        if not self.depth and sign in self.dividers and not self.in_condition:
            self.side, self.dividers = self.right_side, ()
        elif sign in ("=", "!=") and (self.depth or self.in_condition):
            self.attribute = self.subject
        elif sign != "|":
            self.attribute = ""
            self.in_condition &= sign != "==>"

    def name(self, at: int, start: int, end: int) -> Iterator[Piece]:
        text, before, after = self.texts[at], self.texts[at - 1], self.texts[at + 1]
        if self.attribute:
            yield self.value(start, end)
        elif text in ("_", "...", "ε") or self.is_keyword(at):
            if text in GUARDS:
                self.side, self.in_condition = "tag", self.style.conditions
            yield Piece("keyword", start, end)
        elif _NUMBER.fullmatch(text) and self.may_be_number(before):
            yield Piece("number", start, end)
        elif self.in_condition or (self.depth and after in ("=", "!=")):
            path, _, self.subject = text.rpartition(".")
            if path:
                yield Piece("keyword", start, start + len(path))
            yield Piece("attribute", end - len(self.subject), end)
        elif self.depth and self.is_flag(at):
            yield Piece("attribute", start + (text[0] == "-"), end)
        else:
            yield self.placed(at, start, end)

    def is_keyword(self, at: int) -> bool:
        return self.texts[at] in self.style.keywords or (at == 0 and self.texts[at] in self.style.openers)

    def may_be_number(self, before: str) -> bool:
        return self.side != "word" and (self.depth > 0 or before not in (":", "->", "=", ">"))

    def is_flag(self, at: int) -> bool:
        text, before = self.texts[at], self.texts[at - 1]
        if before == "+":
            return self.texts[at - 2] in ("[", ",") and self.is_in_attributes(at)
        return before in ("[", ",") and text[0] == "-" and text[-1] != "-"

    def is_in_attributes(self, at: int) -> bool:
        """In a list of tokens, `+s` after a comma joins its neighbour, unless the bracket touches a test."""
        if self.style.brackets != "tokens":
            return self.style.brackets == "attributes"
        opening = next((place for place in range(at, -1, -1) if self.texts[place] == "["), 0)
        return opening == at - 2 or (opening > 0 and self.found[opening - 1].end() == self.found[opening].start())

    def value(self, start: int, end: int) -> Piece:
        roles: dict[str, Role] = {**dict.fromkeys(TAG_ATTRIBUTES, "tag"), **dict.fromkeys(WORD_ATTRIBUTES, "word")}
        role = "relation" if self.attribute == "rel" else roles.get(self.attribute, "value")
        return Piece(role, start, end, self.side != "tag" and not self.in_condition, self.attribute)

    def placed(self, at: int, start: int, end: int) -> Piece:
        """A name whose role depends on where in the rule it stands."""
        before, text, after = (self.texts[at + by] for by in (-1, 0, 1))
        if self.style.captures and before == "(" and after == ":":
            return Piece("variable", start, end, defines=True)
        if self.style.trees and self.depth and self.ends_in_colon(at):
            return Piece("relation", start, end, self.side == "word")
        is_test = self.side == "tag" and self.style.token_tests
        if self.side == "word" or (is_test and text[0] in "\"'"):
            return Piece("word", start, end)
        return Piece("tag", start, end, self.side == "tag!", is_test=is_test)

    def ends_in_colon(self, at: int) -> bool:
        while self.texts[at + 1] == "|" and at + 2 < len(self.found):
            at += 2
        return self.texts[at + 1] == ":"


@dataclass(frozen=True)
class Style:
    keywords: Mapping[str, str] = field(default_factory=dict)  # each with the line that a hover shows
    openers: Mapping[str, str] = field(default_factory=dict)  # keywords only as the first word of a rule
    # What divides a rule in two, and the role of a name on each side. A `!` marks a definition.
    dividers: tuple[str, ...] = ()
    left: Literal["word", "tag", "tag!"] = "tag"
    right: Literal["word", "tag", "tag!"] = "tag"
    token_tests: bool = True  # a bare tag may also match a word
    conditions: bool = False  # `if` is followed by `tag[-1] = DT`, and not by a pattern
    captures: bool = False
    trees: bool = False
    brackets: Literal["attributes", "tokens", "letters"] = "attributes"
    outlined: bool = False  # an outline lists the names that the rules define
    relations_are_tags: bool = False  # in the tests below, as where dependencies are named after phrases
    reader: type[RoleReader] = RoleReader
    # For the formatter: further signs that stand between spaces, and a line below which rules are indented.
    spaced: tuple[str, ...] = ()
    unspaced: tuple[str, ...] = ()  # signs that get no spaces here, though they do elsewhere
    tight_lists: bool = False
    tight_settings: bool = False  # after the arrow, `name=value` has no spaces
    heading: str = ""
    table_row: str = ""  # an expression for the rules whose spacing is kept, since it lines up columns

    @property
    def all_keywords(self) -> Mapping[str, str]:
        return {**self.openers, **self.keywords}

    def pieces(self, text: str, regexes: bool = True) -> Iterator[Piece]:
        """The parts of one rule."""
        return self.reader(self, text, regexes).pieces()
