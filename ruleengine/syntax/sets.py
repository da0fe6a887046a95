"""`@set NAME = a b c`. Read without a grammar, since even a cached run must know the sets."""

from __future__ import annotations

import re
from typing import NamedTuple

from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.text import nfc
from ruleengine.syntax.expressions import check_expression
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.quoting import REGEX, STRING, is_name, quote, unquote
from ruleengine.syntax.scanner import RuleText, scan
from ruleengine.syntax.sections import RawSection

_START = re.compile(r"\s*(\$?[^\s=:]+)\s*:?=")
_MEMBER = re.compile(rf"(?P<string>{STRING})|(?P<regex>{REGEX})|[^\s|]+")
_SHAPE = "a set looks like: @set NAME = a b c"


class SetDefinition(NamedTuple):
    name: str
    members: tuple[Value, ...]
    span: Span  # of the name
    extent: Span  # of the whole definition


def scan_set(section: RawSection) -> list[RuleText]:
    """The definition after `@set`, then any stray rules below it."""
    after_kind = section.span.end_column - 1
    text = " " * after_kind + section.header[after_kind:] + "\n" + section.body
    return scan(text, section.span.file, section.span.line).rules


def _member(found: re.Match[str], rule: RuleText) -> Value:
    text, span = found[0], rule.locate(*found.span())
    if found["string"]:
        return Value("string", unquote(text), span)
    if found["regex"]:
        return Value("regex", check_expression(nfc(text[1:-1]), span), span)
    if is_name(text.removeprefix("$")):
        return Value("set", nfc(text[1:]), span) if text[0] == "$" else Value("name", nfc(text), span)
    hint = "separate members with spaces alone" if text.endswith(",") and len(text) > 1 else f"write {quote(text)}"
    raise RulesError(Diagnostic(span, "syntax", f"{text} is not a name", hint))


def parse_set(section: RawSection, rule: RuleText | None) -> SetDefinition:
    start = _START.match(rule.text) if rule and rule.span.line == section.span.line else None
    if not rule or not start:
        raise RulesError(Diagnostic(section.span, "syntax", "this set lacks its name or its =", _SHAPE))
    name = rule.locate(*start.span(1))
    if not is_name(start[1]):
        raise RulesError(Diagnostic(name, "syntax", f"{start[1]} cannot name a set", _SHAPE + ", used as $NAME"))
    members = tuple(_member(found, rule) for found in _MEMBER.finditer(rule.text, start.end()))
    if not members:
        raise RulesError(Diagnostic(name, "syntax", f"the set {start[1]} has no members", _SHAPE))
    return SetDefinition(nfc(start[1]), members, name, section.span.to(rule.span))
