"""Parses a section's rules one by one with its Lark grammar, collecting every error."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from ruleengine.files.resources import grammars_folder
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.limits import check_limit
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.remembering import is_remembering, moved, recalled
from ruleengine.syntax.scanner import RuleText, Scan, scan
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.shortcuts import Shortcut

if TYPE_CHECKING:
    from lark import Lark

Rule = TypeVar("Rule")

# A builder knows which rule it is building, so one thread parses at a time.
_PARSING = threading.RLock()


class Lexeme(NamedTuple):
    """`kind` is the grammar's name for the terminal."""

    kind: str
    text: str
    span: Span


class _Callbacks:
    """Shows a builder to Lark, which passes the children as one list."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder

    def __getattr__(self, name: str) -> Callable[[list[Any]], Any]:
        method = getattr(self._builder, name)
        return lambda children: method(*children)


@dataclass(frozen=True)
class Syntax(Generic[Rule]):
    """How a notation's rules are written.

    `grammars` names files in grammars/ or gives their paths. Each may extend those after it and common.lark; the
    rule `start` is one rule of the notation. `quick` may build a common machine-written shape without Lark, and
    returns None for anything else. `advice` pairs an expression for a form that is not taken with what to write.
    """

    grammars: tuple[str | Path, ...]
    builder: Callable[[], Builder]
    example: str
    regexes: bool = True
    quick: Shortcut[Rule] | None = None
    advice: tuple[tuple[str, str], ...] = ()

    @cached_property
    def _parser(self) -> tuple[Lark, Builder]:
        from lark import Lark

        paths = (
            grammars_folder() / f"{name}.lark" if isinstance(name, str) else name
            for name in ("common", *reversed(self.grammars))
        )
        grammar = "\n".join(path.read_text(encoding="utf-8") for path in paths)
        builder = self.builder()
        return Lark(grammar, parser="lalr", regex=True, transformer=_Callbacks(builder)), builder

    def parse_rule(self, rule: RuleText) -> Rule:
        """Through Lark, never through `quick`. Raises RulesError or LimitError."""
        from lark import UnexpectedInput

        check_limit("rule-nesting", rule.nesting, "this rule", rule.span)
        with _PARSING:
            parser, builder = self._parser
            builder.rule = rule
            try:
                built: Any = parser.parse(rule.text)
            except UnexpectedInput as error:
                from ruleengine.syntax.mistakes import explain_mistake

                raise explain_mistake(error, rule, parser, self.example, self.advice) from None
        parsed: Rule = built
        return parsed

    def _recall(self, rule: RuleText) -> Rule:
        """An edit changes one rule, and may move all those below it."""
        if not is_remembering():
            return self.parse_rule(rule)
        file, line, column, _, _ = rule.span
        key = (id(self), rule.text, file, column, tuple(rule.breaks), tuple(rule.written_at or ()))
        last: list[Any] = recalled(key, lambda: [line, self.parse_rule(rule)])
        parsed: Rule = last[1] if last[0] == line else moved(last[1], line - last[0])
        last[:] = line, parsed
        return parsed

    def scan(self, section: RawSection) -> list[RuleText]:
        return self.scan_text(section.body, section.span.file, section.body_line).rules

    def scan_text(self, body: str, file: str, first_line: int) -> Scan:
        return scan(body, file, first_line, self.regexes)

    def parse(self, section: RawSection, problems: list[Diagnostic]) -> list[Rule]:
        """The section's sound rules; each broken one adds to `problems`."""
        rules = []
        for text in self.scan(section):
            try:
                quick = self.quick(text) if self.quick else None
                rules.append(self._recall(text) if quick is None else quick)
            except Error as error:
                problems += [found if found.line else found._replace(span=text.span) for found in error.diagnostics]
        return rules

    def lex(self, rule: RuleText) -> Iterator[Lexeme]:
        """The rule's tokens, up to its first error."""
        from lark import UnexpectedInput

        lexemes = []
        with _PARSING, suppress(UnexpectedInput, Error):
            parser, builder = self._parser
            builder.rule = rule
            for token in parser.parse_interactive(rule.text).iter_parse():
                lexemes.append(Lexeme(token.type, str(token), builder.span_of(token)))
        return iter(lexemes)
