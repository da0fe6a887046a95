"""Turns the parser's complaint into a cause and a suggestion."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lark import Lark, UnexpectedInput, UnexpectedToken

from ruleengine.model.diagnostics import Diagnostic, RulesError, Span, closest
from ruleengine.syntax.quoting import KEYWORDS, is_name, quote
from ruleengine.syntax.scanner import RuleText

_DESCRIPTIONS = {
    "NAME": "a name",
    "STRING": "a string",
    "REGEX": "a /regular expression/",
    "SET": "a $SET",
    "$END": "the end of the rule",
}
_ARROW = re.compile(r"[-=:]+>|>|::=|:=|=|:")
_LONG_ARROW = re.compile(r"[-=:]+>")
_SHAPE = "a rule here looks like: "
_NLTK_CHUNK = re.compile(r":\s*\{\s*<")
_WORD = re.compile(r"^[\w&+#@%]*")
_MOST_LISTED = 5


def _expected(names: Iterable[str], parser: Lark) -> tuple[list[str], list[str]]:
    """The signs and keywords that could come next, and descriptions of the other things."""
    patterns = {terminal.name: terminal.pattern for terminal in parser.terminals}
    signs = sorted(patterns[name].value for name in names if name in patterns and patterns[name].type == "str")
    return signs, [description for name, description in _DESCRIPTIONS.items() if name in names]


def _listed(things: list[str]) -> str:
    return things[0] if len(things) == 1 else f"{', '.join(things[:-1])} or {things[-1]}"


def _wrong_arrow(text: str, at: int, signs: list[str], example: str) -> str:
    """The parser may have taken the first sign of another book's arrow, as it does the = of `S => NP VP`."""
    own = next(iter(_LONG_ARROW.findall(example)), "")
    arrows = [sign for sign in signs if _ARROW.fullmatch(sign)]
    if arrows and (arrow := _ARROW.match(text, at)):
        return f"write {own if own in arrows else arrows[0]} in place of {arrow[0]}"
    first = _LONG_ARROW.search(text)
    if own and first and first[0] != own and first.start() < at < first.end():
        return f"write {own} in place of {first[0]}"
    return ""


def _hint(found: str, before: str, rest: str, signs: list[str], wants_name: bool, example: str) -> str:
    if _NLTK_CHUNK.match(rest):
        return "NLTK's NP: {<DT>?<NN.*>+} is written NP = DT? /NN.*/+"
    if arrow := _wrong_arrow(before + rest, len(before), signs, example):
        return arrow
    if is_name(found) and (keyword := closest(found, filter(str.isalpha, signs))) and len(keyword) > 1:
        return f"did you mean {keyword}?"
    if found == "#":
        return 'a comment after a rule begins with //; for the sign itself write "#"'
    if wants_name and (found in KEYWORDS or (len(found) == 1 and not is_name(found) and found not in "()[]{}")):
        start = "" if found in KEYWORDS or found in "*?,|" else _WORD.findall(before[::-1])[0][::-1]
        word = start + found + _WORD.findall(rest[1:])[0] if start else found
        return f"if {word} is meant as a word, write {quote(word)}; {_SHAPE}{example}"
    return ""


def explain_mistake(
    error: UnexpectedInput, rule: RuleText, parser: Lark, example: str, advice: Iterable[tuple[str, str]] = ()
) -> RulesError:
    shape = _SHAPE + example
    own = next((text for expression, text in advice if re.search(expression, rule.text)), "")
    token = error.token if isinstance(error, UnexpectedToken) else None
    names = set(getattr(error, "expected", None) or getattr(error, "allowed", None) or ())
    signs, kinds = _expected(names, parser)
    wanted = [*kinds, *(sign for sign in signs if sign != "->" or "==>" not in signs)]
    expected = f": expected {_listed(wanted)}" if 0 < len(wanted) <= _MOST_LISTED else ""

    def refusal(span: Span, message: str, suggestion: str) -> RulesError:
        return RulesError(Diagnostic(span, "syntax", message, own or suggestion))

    if token is not None and token.type == "$END":
        if rule.unclosed:
            return refusal(rule.unclosed, "this bracket is never closed", "close it where its contents end")
        if "_" in signs and re.search(r"\s(if|unless)\s", rule.text) and not re.search(r"\s_(\s|$)", rule.text):
            shape = "a context needs _, with spaces around it, where the match stands: if LEFT _ RIGHT"
        return refusal(rule.locate(len(rule.text) - 1, len(rule.text)), f"this rule ends too soon{expected}", shape)
    start = error.pos_in_stream or 0
    rest = rule.text[start:]
    found = rest[:1] if token is None else str(token)
    span = rule.locate(start, start + len(found))
    if found in ("'", '"'):
        return refusal(span, "this string is never closed", f"add a {found} on the same line")
    if found == "/" and "REGEX" in names:
        return refusal(span, "this regular expression is never closed", 'add a /; for the sign itself write "/"')
    if rule.unclosed:
        return refusal(rule.unclosed, "this bracket is never closed", "close it where its contents end")
    shown = found if found.isprintable() and not found.endswith(":") else quote(found)
    hint = _hint(found, rule.text[:start], rest, signs, "NAME" in names, example)
    return refusal(span, f"unexpected {shown}{expected}", hint or shape)
