"""Compiles the lists in brackets: letters, sets, variables and their alternatives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from ruleengine.algorithms.transducer.letters import COPY, split
from ruleengine.algorithms.transducer.rules import AT_JOIN, Group, Item, Letter, Place
from ruleengine.framework.notation import Context
from ruleengine.model.diagnostics import Diagnostic, Span, did_you_mean
from ruleengine.notations.spelling.syntax import Side, Symbol
from ruleengine.syntax.nodes import Value

_BUILT_IN = ("c", "v", "x")
_STEM = "stem"

Run = tuple[Letter, ...]


def set_of(value: Value) -> str:
    """The name of a variable's set, or nothing if this is no variable."""
    name = value.text.rstrip("0123456789")
    return "" if value.kind in ("set", "string") or name == value.text else name


def _run(text: str) -> Run:
    return tuple(Letter((letter,)) for letter in split(text))


class Items:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.sets = context.sets()
        self._members: dict[str, tuple[str, ...]] = {}

    def fail(self, span: Span, message: str, suggestion: str, code: str = "syntax") -> None:
        self.context.report(Diagnostic(span, code, message, suggestion))

    def side(self, symbols: Side, values: Mapping[str, str], edge: int = 0) -> tuple[Item, ...]:
        """`values` are those of some variables. `edge` is what `#` means here; only contexts have one."""
        for symbol in symbols:
            if not edge and (symbol.repeat == "*" or symbol.sign == "#"):
                self.fail(symbol.span, f"{symbol.sign or '*'} can stand only in a context", "move it after the colon")
        return tuple(item for symbol in symbols for item in self._items(symbol, values, edge))

    def _items(self, symbol: Symbol, values: Mapping[str, str], edge: int) -> Iterator[Item]:
        if symbol.sign:
            yield Place(AT_JOIN if symbol.sign == "+" else edge)
            return
        if len(symbol.options) > 1 and any(map(set_of, symbol.options)):
            hint = "define a @set that holds them all"
            self.fail(symbol.span, "a variable cannot be one of several alternatives", hint)
        runs = [run for value in symbol.options for run in self._runs(value, values)] + [()] * (symbol.repeat == "?")
        single, repeated = [run[0] for run in runs if len(run) == 1], symbol.repeat == "*"
        options = [run for run in dict.fromkeys(runs) if len(run) > 1 or not (run or repeated)]
        options += [(_either(single),)] if single else []
        if len(options) == 1 and (len(options[0]) == 1 or not repeated):
            yield from (replace(letter, repeated=repeated) for letter in options[0])
        elif options:
            yield Group(tuple(options), repeated)

    def _runs(self, value: Value, values: Mapping[str, str]) -> list[Run]:
        """Several letters written together stand for each in turn."""
        name = set_of(value)
        if value.kind == "set":
            return self._of_set(value)
        if not name:
            return [_run(value.text)]
        if value.text in values:
            return [_run(values[value.text])]
        if name not in self.sets and name not in _BUILT_IN:
            hint = did_you_mean(name, [*self.sets, *_BUILT_IN]) or f"define it above this line: @set {name} = a b c"
            self.fail(value.span, f"the variable {value.text} needs a set named {name}", hint, "unknown-set")
            return [(Letter(variable=value.text),)]
        return [(replace(self._of_set(value._replace(text=name))[0][0], variable=value.text),)]

    def _of_set(self, reference: Value) -> list[Run]:
        """Its single letters together, and then its longer members."""
        name = "" if reference.text in self.sets else reference.text
        if name == "c":
            return [(Letter(tuple(vowel for vowel in self._vowels if vowel[0].isalpha()), others=True),)]
        if name in ("x", _STEM):
            return [(Letter(anything=True) if name == "x" else Letter((COPY,)),)]
        runs = list(map(_run, self.members(reference)))
        single = Letter(tuple(dict.fromkeys(run[0].letters[0] for run in runs if len(run) == 1)))
        return [(single,), *(run for run in runs if len(run) > 1)]

    def members(self, reference: Value) -> tuple[str, ...]:
        name = reference.text
        if name == "v" and name not in self.sets:
            return tuple("aeiou")
        if name not in self._members:
            members = self.context.members(reference)
            for member in members:
                if member.kind == "regex" or not member.text:
                    message = f"${name} holds {member.text or 'an empty string'}, which is no letters"
                    self.fail(reference.span, message, "a spelling rule needs its members written out", "bad-set")
            self._members[name] = tuple(dict.fromkeys(one.text for one in members if one.text))
        return self._members[name]

    def range_of(self, variable: Value) -> tuple[str, ...]:
        """The values that a variable can take, or none if they cannot be listed."""
        name = set_of(variable)
        return self.members(variable._replace(text=name)) if name in self.sets or name == "v" else ()

    @cached_property
    def _vowels(self) -> tuple[str, ...]:
        defined = self.sets.get("v")
        return self._of_set(Value("set", "v", defined[0].span if defined else Span("")))[0][0].letters


def _either(options: list[Letter]) -> Letter:
    if len(options) == 1:
        return options[0]
    if any(option.anything for option in options):
        return Letter(anything=True)
    listed = dict.fromkeys(letter for option in options if not option.others for letter in option.letters)
    consonants = next((option for option in options if option.others), None)
    if consonants is None:
        return Letter(tuple(listed))
    # `others` turns membership round: a vowel that is listed leaves the exceptions, and a sign joins them.
    signs = [letter for letter in listed if not letter[0].isalpha()]
    return Letter((*(vowel for vowel in consonants.letters if vowel not in listed), *signs), others=True)
