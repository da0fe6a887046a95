"""Grammars as slides set them out: two rules on a line, and weights that are whole numbers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ruleengine.model.diagnostics import Diagnostic, Edit, Fix
from ruleengine.notations.cfg.rules import Alternative, Rule, Symbol
from ruleengine.syntax.quoting import STRING
from ruleengine.syntax.scanner import RuleText

_OPAQUE = re.compile(rf"(?<![\w'])(?:{STRING})|\[[^\[\]]*\]|\{{[^{{}}]*\}}")
_NUMBERED = r"[0-9]+[a-z]?[.)]\s|\(\s*[0-9]+[a-z]?\s*\)"
_LEFT_SIDE = re.compile(rf"(?<=\s)(?:(?:{_NUMBERED})\s*)?[^\s|>]+?\s*->")
_JOINED_NUMBER = re.compile(r"([0-9]+\.)([A-Z].*)")
_DECIMAL = re.compile(r"[01]?\.[0-9]+")
_WHOLE_NUMBER = re.compile(r"[0-9]{1,15}")


def side_by_side(rule: RuleText) -> list[RuleText]:
    """The rules on one line. A rule of several lines is left whole: nothing says which column a line continues."""
    text = rule.text
    if text.count("->") < 2 or rule.breaks or rule.unclosed:
        return [rule]
    while (masked := _OPAQUE.sub(lambda found: "_" * len(found[0]), text)) != text:
        text = masked
    later = _LEFT_SIDE.finditer(text, text.find("->") + 2)
    cuts = [0, *(found.start() for found in later), len(text)]
    extents = [(start, start + len(text[start:end].rstrip())) for start, end in pairwise(cuts)]
    if len(extents) == 1 or any(text[:end].endswith(("->", "|")) for _, end in extents[:-1]):
        return [rule]
    return [rule.part(start, end) for start, end in extents]


def _is_whole_number(symbol: Symbol) -> bool:
    return bool(_WHOLE_NUMBER.fullmatch(symbol.name or "")) and not symbol.features and not symbol.gap


def _last_number(alternative: Alternative) -> Symbol | None:
    """Alone, as in `NUM -> 1`, it is a word."""
    symbols, weight, span = alternative
    is_last = weight is None and symbols and _is_whole_number(symbols[-1]) and symbols[-1].span[:3] != span[:3]
    return symbols[-1] if is_last else None


def with_bare_weights(rules: Sequence[Rule], problems: list[Diagnostic]) -> Iterator[Rule]:
    for rule in rules:
        forms, alternatives = Counter(each.span for each in rule.alternatives), []
        for each in rule.alternatives:
            if number := _last_number(each):
                if forms.pop(each.span, 1) > 1:
                    message = "an alternative with an optional part cannot have a weight"
                    problems.append(Diagnostic(each.span, "syntax", message, "write each form out"))
                each = each._replace(symbols=each.symbols[:-1], weight=float(number.name or 0))
            alternatives.append(each)
        yield rule._replace(alternatives=tuple(alternatives))


def numbers_as_words(rules: Sequence[Rule]) -> Iterator[Diagnostic]:
    """Warns of a rule's number or weight that is read as a name or a word."""

    def warning(symbol: Symbol, message: str, hint: str) -> Diagnostic:
        return Diagnostic(symbol.span, "number-as-word", f"{symbol.name} is read as {message}", hint, "warning")

    for rule in rules:
        if joined := _JOINED_NUMBER.fullmatch(rule.left.name or ""):
            yield warning(rule.left, "one name", f"put a space after the rule's number: {joined[1]} {joined[2]}")
        for symbols, _, span in rule.alternatives:
            is_bracketed = symbols and symbols[-1].span.end_column + 1 == span.end_column
            if is_bracketed and _DECIMAL.fullmatch(symbols[-1].name or ""):
                yield warning(symbols[-1], "an optional word", f"for a weight, write [{symbols[-1].name}]")
    yield from _whole_numbers(rules)


def _whole_numbers(rules: Sequence[Rule]) -> Iterator[Diagnostic]:
    """Those that end an alternative, unless the grammar plainly has digits for words."""
    alternatives = [each for rule in rules for each in rule.alternatives]
    defined = {rule.left.name for rule in rules}
    lasts = [number for number in map(_last_number, alternatives) if number and number.name not in defined]
    if not lasts:
        return
    is_weighted = any(each.weight is not None for each in alternatives)
    numbers = [symbol for each in alternatives for symbol in each.symbols if _is_whole_number(symbol)]
    if not is_weighted and (len(numbers) > len(lasts) or any(number.name == "0" for number in numbers)):
        return
    for span, name in {number.span: number.name for number in lasts}.items():
        is_plain = len(lasts) == len(alternatives) or (is_weighted and name in ("0", "1"))
        is_plain |= name == "1" and all(number.name == "1" for number in numbers)
        fix = Fix(f"Change to [{name}]", (Edit(span, f"[{name}]"),), corrects=is_plain)
        hint = f'for a weight, write [{name}], or weights=bare in the header; for a word, "{name}"'
        yield Diagnostic(span, "number-as-word", f"{name} is read as a word, not as a weight", hint, "warning", fix=fix)
