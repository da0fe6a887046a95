"""The fields after `==>`: compiled to plain data, and worked out for each match."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import starmap
from typing import Any, Literal, NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Span, did_you_mean
from ruleengine.model.results import Capture, Field
from ruleengine.notations.extract.annotations import Annotations, Words
from ruleengine.notations.extract.conditions import ExtractResolver
from ruleengine.notations.extract.functions import OF_CAPTURES, function_named
from ruleengine.notations.extract.syntax import Call, Either, Expression, Setting

WHOLE = "_"  # stands for the match, as it does in a context
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,30})(\.[0-9]+)?")


class Formula(NamedTuple):
    kind: Literal["constant", "capture", "call", "all", "lemma", "either"]
    span: Span
    name: str = ""  # of the capture or the function
    attribute: str = ""
    value: str | int | float = ""
    parts: tuple[Formula, ...] = ()

    def walk(self) -> Iterator[Formula]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def may_have_value(self, captures: Collection[str]) -> bool:
        """In a match with only these captures."""
        if self.kind in ("capture", "lemma"):
            return self.name == WHOLE or self.name in captures
        return self.kind == "all" or not self.parts or any(part.may_have_value(captures) for part in self.parts)


Formulas = tuple[tuple[str, Formula], ...]


def compile_fields(settings: Sequence[Setting], captures: Collection[str], resolver: ExtractResolver) -> Formulas:
    def refuse(span: Span, message: str, hint: str, code: str = "syntax") -> None:
        resolver.scope.report(Diagnostic(span, code, message, hint))

    def build(node: Expression, is_argument: bool = False) -> Formula:
        if isinstance(node, Either):
            return Formula("either", node.span, parts=tuple(build(option, is_argument) for option in node.options))
        if isinstance(node, Call):
            return call(node)
        kind, text, span = node
        if kind == "string":
            return Formula("constant", span, value=text)
        name, _, attribute = (text, "", "") if text in captures else text.partition(".")
        if name in captures or name == WHOLE:
            return Formula("capture", span, name, attribute and resolver.attribute_name(attribute))
        if number := _NUMBER.fullmatch(text):
            return Formula("constant", span, value=float(text) if number[1] else int(text))
        if kind == "variable" or is_argument or attribute:
            hint = did_you_mean(name, captures) or f'for the text itself write "{text}"'
            refuse(span, f"this rule has no capture named {name}", hint, "unknown-capture")
        return Formula("constant", span, value=text)

    def call(node: Call) -> Formula:
        name, parts = node.name.text, tuple(build(argument, True) for argument in node.arguments)
        if name not in OF_CAPTURES:
            return Formula("call", node.name.span, name, parts=parts)
        named = [part.name for whole in parts for part in whole.walk() if part.kind == "capture"]
        if len(parts) != 1 or not named or (name == "lemma" and (parts[0].kind != "capture" or parts[0].attribute)):
            refuse(node.span, f"{name} takes one capture", f"write {name}(NAME), where the pattern captures NAME")
            return Formula("constant", node.span)
        if name == "lemma":
            resolver.attribute_name("lemma")
        return Formula("all" if name == "all" else "lemma", node.span, named[0], parts=parts)

    formulas: dict[str, Formula] = {}
    for name, expression in settings:
        if name.text in formulas:
            refuse(name.span, f"the field {name.text} is given twice", "keep one, or join the two with |")
        formulas[name.text] = build(expression)
    return tuple(formulas.items())


class Found(NamedTuple):
    """A match before it has fields. Its words count from `first`, where its sentence begins in the batch."""

    rule: int
    sentence: int
    first: int
    words: Words
    captures: tuple[Capture, ...]
    by_name: Mapping[str, Words]
    repeats: Mapping[str, Sequence[Words]] | None = None


def evaluate(formula: Formula, matches: Sequence[Found], annotations: Annotations) -> list[Any]:
    """A value for each match, which must all have the same captures. None means that it has no such field."""
    kind, span, name, attribute, value, parts = formula
    if not formula.may_have_value(matches[0].by_name):
        return [None] * len(matches)
    if kind == "constant":
        return [value] * len(matches)
    if kind == "either":
        values = evaluate(parts[0], matches, annotations)
        for part in parts[1:]:
            if lacking := [found for found, own in zip(matches, values, strict=True) if own is None]:
                others = iter(evaluate(part, lacking, annotations))
                values = [next(others) if own is None else own for own in values]
        return values
    if kind == "all":
        return [_of_repeats(parts[0], name, found, annotations) for found in matches]
    if kind == "call":
        function, columns = function_named(name, span), [evaluate(part, matches, annotations) for part in parts]
        return [
            None
            if parts and given.count(None) == len(parts)
            else function(given, annotations.calendar_of(found.sentence))
            for found, *given in zip(matches, *columns, strict=True)
        ]
    runs = [(found.words if name == WHOLE else found.by_name[name], found.first) for found in matches]
    if kind == "lemma":
        lemmas = annotations.values("lemma")
        return [
            lemmas[first + words[0]] if len(words) == 1 else " ".join([lemmas[first + word] for word in words])
            for words, first in runs
        ]
    return annotations.attributes(runs, attribute) if attribute else list(starmap(annotations.text, runs))


def _of_repeats(formula: Formula, name: str, found: Found, annotations: Annotations) -> list[Any]:
    if name not in found.by_name:
        return []
    repeats = (found.repeats or {}).get(name) or [found.by_name[name]]
    each = [found._replace(by_name={**found.by_name, name: words}) for words in repeats]
    return [value for value in evaluate(formula, each, annotations) if value is not None]


def fields_of(
    matches: Sequence[Found], formulas: Sequence[Formulas | None], annotations: Annotations
) -> list[dict[str, Field] | None]:
    """Worked out a field at a time, over the matches of one rule that have the same captures."""
    alike: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for number, found in enumerate(matches):
        if formulas[found.rule]:
            alike[(found.rule, *found.by_name)].append(number)
    results: list[Any] = [None] * len(matches)
    for (rule, *captures), numbers in alike.items():
        own, fields = [matches[number] for number in numbers], list[dict[str, Field]]([{} for _ in numbers])
        for name, formula in formulas[rule] or ():
            if formula.may_have_value(captures):
                for each, value in zip(fields, evaluate(formula, own, annotations), strict=True):
                    if value is not None:
                        each[name] = value
        for number, each in zip(numbers, fields, strict=True):
            results[number] = each
    return results
