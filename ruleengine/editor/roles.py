"""The part that each name plays in a rule, judged from its neighbours so that half-typed rules have roles too."""

from __future__ import annotations

import re
from collections.abc import Iterator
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
ACTIONS = ("shift", "reduce", "leftArc", "rightArc")

_CONTEXT = ("if", "unless")
KEYWORDS: dict[str, tuple[str, ...]] = {
    "tokens": ("keep", "split"),
    "stem": ("step", "then", "and", "or", "not", "single", "letter"),
    "spelling": ("anywhere", "optional", "if"),
    "morphemes": ("also",),
    "constraints": ("remove", "select", *_CONTEXT),
    "heads": ("left", "right"),
    "malt": ("input", "stack", "relations", "if", "and", *ACTIONS),
    **dict.fromkeys(("brill", "templates"), ("if", "and")),
    **dict.fromkeys(("chunks", "extract", "transfer", "rewrite"), _CONTEXT),
}

# For each notation with two sides: what divides them, and the role of a name on each. A `!` marks a definition.
_SIDES: dict[str, tuple[tuple[str, ...], str, str]] = {
    **dict.fromkeys(("lexicon", "gazetteer"), ((":", "->"), "word", "tag!")),
    **dict.fromkeys(("chunks", "extract", "cfg"), (("=", ":=", "->"), "tag!", "tag")),
    **dict.fromkeys(("brill", "templates"), ((">", "->"), "tag", "tag!")),
    **dict.fromkeys(("transfer", "rewrite"), (("==>",), "tag", "word")),
    **dict.fromkeys(("tokens", "stem", "spelling"), ((), "word", "word")),
    "categories": (("=", ":=", ":", "->"), "word", "tag!"),
    "morphemes": (("=",), "word", "tag!"),
    "hmm": ((":",), "tag!", "word"),
}

LETTER = r"[^\s!-/:-@\[-^`{-~]"
NAME = rf"(?:{LETTER}|\.|-(?!>))(?:{LETTER}|[.$']|-(?!>)|(?<={LETTER}):(?={LETTER}))*"
_NUMBER = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_CONDITIONAL = ("brill", "templates", "malt")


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


class _Reader:
    def __init__(self, kind: str, text: str, regexes: bool) -> None:
        self.kind = kind
        self.found = list(_lexemes(regexes).finditer(text))
        self.texts = [*(lexeme[0] for lexeme in self.found), "", ""]
        self.dividers, self.side, self.right_side = _SIDES.get(kind, ((), "tag", "tag"))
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
        elif text in ("_", "...", "ε") or (text in KEYWORDS.get(self.kind, ()) and self.may_be_keyword(at)):
            if text in _CONTEXT:
                self.side, self.in_condition = "tag", self.kind in _CONDITIONAL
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

    def may_be_keyword(self, at: int) -> bool:
        """`left` may be a tag's name and `keep` a word, anywhere but in their own places."""
        if self.kind in ("tokens", "constraints") and self.texts[at] not in _CONTEXT:
            return at == 0
        return self.kind != "transfer" or self.texts[at + 1] in ("[", "")

    def may_be_number(self, before: str) -> bool:
        if self.kind == "hmm":
            return before not in (":", ",", "->", "")
        return self.side != "word" and (self.depth > 0 or before not in (":", "->", "=", ">"))

    def is_flag(self, at: int) -> bool:
        text, before = self.texts[at], self.texts[at - 1]
        if before == "+":
            return self.kind != "spelling" and self.texts[at - 2] in ("[", ",") and self.is_in_attributes(at)
        return before in ("[", ",") and text[0] == "-" and text[-1] != "-"

    def is_in_attributes(self, at: int) -> bool:
        """In a tree, `+s` after a comma is a word that joins its neighbour, unless the bracket touches a test."""
        opening = next((place for place in range(at, -1, -1) if self.texts[place] == "["), 0)
        is_attached = opening > 0 and self.found[opening - 1].end() == self.found[opening].start()
        return self.kind != "transfer" or opening == at - 2 or is_attached

    def value(self, start: int, end: int) -> Piece:
        roles: dict[str, Role] = {**dict.fromkeys(TAG_ATTRIBUTES, "tag"), **dict.fromkeys(WORD_ATTRIBUTES, "word")}
        role = "relation" if self.attribute == "rel" else roles.get(self.attribute, "value")
        return Piece(role, start, end, self.side != "tag" and not self.in_condition, self.attribute)

    def placed(self, at: int, start: int, end: int) -> Piece:
        """A name whose role depends on where in the rule it stands."""
        kind, (earlier, before, text, after) = self.kind, (self.texts[at + by] for by in (-2, -1, 0, 1))
        if kind == "stem" and before in ("step", "then"):
            return Piece("step", start, end, before == "step")
        if kind == "malt" and (after == "(" or (before == "(" and earlier in ACTIONS)):
            return Piece("relation", start, end, after != "(")
        if before == "(" and after == ":" and kind in ("chunks", "extract", "rewrite", "constraints"):
            return Piece("variable", start, end, defines=True)
        if self.depth and kind in ("transfer", "extract") and self.ends_in_colon(at):
            return Piece("relation", start, end, self.side == "word")
        if kind == "transfer" and self.side == "word" and self.is_tag_of_pair(at):
            return Piece("tag", start, end, defines=True)
        is_test = self.side == "tag" and kind not in ("brill", "templates", "heads")
        if self.side == "word" or (is_test and text[0] in "\"'"):
            return Piece("word", start, end)
        return Piece("tag", start, end, self.side == "tag!", is_test=is_test)

    def ends_in_colon(self, at: int) -> bool:
        while self.texts[at + 1] == "|" and at + 2 < len(self.found):
            at += 2
        return self.texts[at + 1] == ":"

    def is_tag_of_pair(self, at: int) -> bool:
        return at >= 4 and self.texts[at - 4 : at - 2] == ["[", "["] and self.texts[at - 1 : at + 2 : 2] == [",", "]"]


def pieces_of(kind: str, text: str, regexes: bool = True) -> Iterator[Piece]:
    """The parts of one rule in a section of this kind."""
    return _Reader(kind, text, regexes).pieces()
