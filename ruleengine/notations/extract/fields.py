"""The fields after `==>`: compiled to plain data, and worked out for each match."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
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


Evaluate = Callable[[Found], Any]


def evaluator(formula: Formula, annotations: Annotations) -> Evaluate:
    """Gives None for a value that the match lacks, and then there is no such field."""
    kind, span, name, attribute, value, _ = formula
    parts = [evaluator(part, annotations) for part in formula.parts]
    text, attribute_of, is_whole = annotations.text, annotations.attribute, name == WHOLE

    def capture(found: Found) -> Field | None:
        words = found.words if is_whole else found.by_name.get(name)
        if not words:
            return None
        return attribute_of(words, found.first, attribute) if attribute else text(words, found.first)

    def lemma(found: Found) -> str | None:
        words, lemmas = found.words if is_whole else found.by_name.get(name), annotations.values("lemma")
        return " ".join([lemmas[found.first + word] for word in words]) if words else None

    def every(found: Found) -> list[Any]:
        repeats = (found.repeats or {}).get(name) or [found.by_name.get(name, ())]
        each = (parts[0](found._replace(by_name={**found.by_name, name: words})) for words in repeats)
        return [one for one in each if one is not None]

    def either(found: Found) -> Any:
        for part in parts:
            if (result := part(found)) is not None:
                return result
        return None

    if kind != "call":
        return {"capture": capture, "lemma": lemma, "all": every, "either": either}.get(kind, lambda _: value)
    function = function_named(name, span)

    def call(found: Found) -> Any:
        arguments = [part(found) for part in parts]
        if parts and arguments.count(None) == len(parts):
            return None
        return function(arguments, annotations.calendar_of(found.sentence))

    return call
