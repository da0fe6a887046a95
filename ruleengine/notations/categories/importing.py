"""A lexicon for NLTK's CCG parser, as a section with an entry on each of its lines."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import quote
from ruleengine.syntax.scanner import RuleText
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.source import Source

if TYPE_CHECKING:
    from lark import Token

_COMBINE = "apply,compose,cross-backward,substitute,raise"


class _Category(NamedTuple):
    """Its innermost result, and each slash with its argument, from the inside out."""

    name: str
    subscripts: tuple[str, ...]
    span: Span
    arguments: tuple[tuple[str, _Category], ...] = ()
    size: int = 1


class _Line(NamedTuple):
    kind: str
    names: tuple[str, ...]
    category: _Category | None = None
    meaning: str = ""


class _LexiconBuilder(Builder):
    def primitives(self, *names: Token) -> _Line:
        return _Line("primitives", tuple(map(str, names)))

    def family(self, name: Token, category: _Category, meaning: Token | None) -> _Line:
        return _Line("family", (str(name),), category)

    def entry(self, word: Token, category: _Category, meaning: Token | None) -> _Line:
        return _Line("entry", (str(word),), category, str(meaning or ""))

    def atom(self, name: Token, subscripts: tuple[str, ...] | None) -> _Category:
        return _Category(str(name), subscripts or (), self.span_of(name))

    def subscripts(self, *names: Token) -> tuple[str, ...]:
        return tuple(map(str, names))

    def functor(self, result: _Category, slash: Token, argument: _Category) -> _Category:
        return _taking(result, str(slash).replace("_", ""), argument)


def _taking(result: _Category, slash: str, argument: _Category) -> _Category:
    check_limit("rule-nesting", size := result.size + argument.size, "this category", argument.span)
    return result._replace(arguments=(*result.arguments, (slash, argument)), size=size)


_SYNTAX: Syntax[_Line] = Syntax(("ccg",), _LexiconBuilder, r"writes => (S\NP)/NP {\y x.write(x,y)}", regexes=False)


class _Lexicon:
    def __init__(self) -> None:
        self.subscripts: dict[str, dict[str, None]] = {}  # by primitive; the first is the goal
        self.families: dict[str, _Category] = {}
        self.entries: dict[int, _Line] = {}

    def read(self, number: int, line: _Line) -> None:
        if line.category is None:
            self.subscripts |= {name: self.subscripts.get(name, {}) for name in line.names}
        elif line.kind == "family":
            self.families[line.names[0]] = self.expanded(line.category)
        else:
            self.entries[number] = line._replace(category=self.expanded(line.category))

    def expanded(self, category: _Category) -> _Category:
        name = category.name
        if name in self.subscripts and name not in self.families:
            self.subscripts[name] |= dict.fromkeys(category.subscripts)
        elif name != "var" and name not in self.families:
            hint = did_you_mean(name, [*self.subscripts, *self.families]) or f"declare it above: :- S, {name}"
            raise RulesError(Diagnostic(category.span, "undefined-symbol", f"{name} is no primitive or family", hint))
        result = self.families.get(name, category._replace(arguments=(), size=1))
        for slash, argument in category.arguments:
            result = _taking(result, slash, self.expanded(argument))
        return result

    def text(self, category: _Category, is_given: bool) -> str:
        """In NLTK, a result with subscripts must have every one that is wanted, so it denies those that it lacks."""
        own = category.subscripts
        names = self.subscripts.get(category.name, ()) if is_given and own else own
        features = ", ".join(f"{name}={'yes' if name in own else 'no'}" for name in names)
        text = "?x" if category.name == "var" else category.name + (f"[{features}]" if features else "")
        for slash, argument in category.arguments:
            text = f"({text}{slash}{self.text(argument, False)})"
        return text


def ccg_sections(source: Source, problems: list[Diagnostic], read: Callable[[str, Span], Source]) -> list[RawSection]:
    lexicon, lines = _Lexicon(), [""] * len(source.lines)
    for number, line in enumerate(source.lines):
        if text := line.partition("#")[0].rstrip():
            try:
                lexicon.read(number, _SYNTAX.parse_rule(RuleText(text, Span(source.name, number + 1, 1))))
            except Error as error:
                problems += error.diagnostics
    for number, (_, (word,), category, meaning) in lexicon.entries.items():
        assert category
        lines[number] = f"{quote(word)} = {lexicon.text(category, True)} {meaning}"
    header = f"@categories goal={next(iter(lexicon.subscripts), 'S')} combine={_COMBINE}"
    return [RawSection("categories", Span(source.name, 1, 1, 1, 12), header, "\n".join(lines), 1)]
