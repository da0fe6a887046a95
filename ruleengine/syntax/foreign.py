"""Parses a whole file of another tool with its Lark grammar, going on after each error."""

from __future__ import annotations

import re
import threading
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar

from ruleengine.files.resources import grammars_folder
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.roles import Role
from ruleengine.syntax.scanner import RuleText
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.source import Source

if TYPE_CHECKING:
    from lark import Lark, Token, UnexpectedInput

Statement = TypeVar("Statement")

_MOST_ERRORS = 20
_PARSING = threading.RLock()


class FileBuilder(Generic[Statement]):
    """Each method is called with the children of the grammar rule that has its name, and adds to `statements`."""

    def __init__(self, source: Source, problems: list[Diagnostic]) -> None:
        self.source, self.problems = source, problems
        self.statements: list[Statement] = []
        self.offset = 0  # where in the file the text being parsed begins
        self._line_starts = [0, *(found.end() for found in re.finditer("\n", source.text))]

    def between(self, start: int, end: int) -> Span:
        starts = self._line_starts
        line, end_line = bisect_right(starts, start), bisect_right(starts, end)
        return Span(self.source.name, line, start - starts[line - 1] + 1, end_line, end - starts[end_line - 1] + 1)

    def span_of(self, first: Token, last: Token | None = None) -> Span:
        end = (first if last is None else last).end_pos or 0
        return self.between(self.offset + (first.start_pos or 0), self.offset + end)

    def fail(self, span: Span, message: str, suggestion: str = "") -> NoReturn:
        raise RulesError(Diagnostic(span, "syntax", message, suggestion))

    def refuse(self, span: Span, what: str, suggestion: str = "") -> None:
        self.problems.append(unsupported(span, what, suggestion))


def unsupported(span: Span, what: str, suggestion: str = "") -> Diagnostic:
    hint = suggestion or "the manual's page Coming from other tools lists what is not supported"
    return Diagnostic(span, "unsupported", f"{what} is not supported", hint)


class _Callbacks:
    """Lark takes its callbacks once, and each file has a builder of its own."""

    def __init__(self, kind: type[FileBuilder[Any]]) -> None:
        self._kind = kind
        self.builder: FileBuilder[Any] | None = None

    def __getattr__(self, name: str) -> Callable[[list[Any]], Any]:
        method = getattr(self._kind, name)
        return lambda children: method(self.builder, *children)


def source_of(section: RawSection) -> Source:
    """Under a header in a file of rules, a line that begins with // is a comment, as it is everywhere there."""
    body = section.body if section.is_whole_file else re.sub(r"(?m)^//.*", "", section.body)
    return Source(section.span.file, "\n" * (section.body_line - 1) + body)


@dataclass(frozen=True)
class FileSyntax(Syntax[Statement]):
    """After an error, parsing goes on behind the next match of `resume`, with the second of `starts`, if any."""

    builder: Any  # a subclass of FileBuilder
    resume: str = ";"
    starts: tuple[str, ...] = ("start",)
    roles: Mapping[str, Role] = field(default_factory=dict, compare=False)  # by terminal; the others are operators

    def scan(self, section: RawSection) -> list[RuleText]:
        """No rule can be cut out and parsed alone."""
        return []

    def parse_rule(self, rule: RuleText) -> Statement:
        raise RulesError(Diagnostic(rule.span, "syntax", "this notation is parsed whole"))

    def parse(self, section: RawSection, problems: list[Diagnostic]) -> list[Statement]:
        return [one for part in (section, *section.more) for one in self.statements(source_of(part), problems)]

    @cached_property
    def _whole_parser(self) -> tuple[Lark, _Callbacks]:
        from lark import Lark

        grammar = "\n".join((grammars_folder() / f"{name}.lark").read_text(encoding="utf-8") for name in self.grammars)
        callbacks = _Callbacks(self.builder)
        return Lark(grammar, parser="lalr", transformer=callbacks, start=list(self.starts)), callbacks

    def statements(self, source: Source, problems: list[Diagnostic]) -> list[Statement]:
        """The sound statements; each broken one adds to `problems`."""
        builder: FileBuilder[Statement] = self.builder(source, problems)
        for _ in range(_MOST_ERRORS):
            try:
                self.parse_part(builder, builder.offset, len(source.text), self.starts[:2][-bool(builder.offset)])
                break
            except Error as error:
                problems += error.diagnostics
                place = error.diagnostics[0].span
                at = sum(len(line) + 1 for line in source.lines[: max(place.line - 1, 0)]) + max(place.column - 1, 0)
                found = re.compile(self.resume).search(source.text, max(at, builder.offset))
                if not found:
                    break
                builder.offset = found.end()
        return builder.statements

    def parse_part(self, builder: FileBuilder[Any], start: int, end: int, rule: str = "start") -> Any:
        """Raises RulesError at the first mistake."""
        from lark import UnexpectedInput

        with _PARSING:
            parser, callbacks = self._whole_parser
            outer, offset = callbacks.builder, builder.offset
            callbacks.builder, builder.offset = builder, start
            try:
                return parser.parse(builder.source.text[start:end], start=rule)
            except UnexpectedInput as error:
                raise RulesError(self._mistake(error, builder, end)) from None
            finally:
                callbacks.builder, builder.offset = outer, offset

    def tokens(self, section: RawSection) -> Iterator[tuple[Role, str, Span]]:
        """Up to the first error."""
        from lark import UnexpectedInput

        source = source_of(section)
        builder, found = self.builder(source, []), list[tuple[Role, str, Span]]()
        with _PARSING:
            parser, callbacks = self._whole_parser
            callbacks.builder = builder
            try:
                for token in parser.parse_interactive(source.text, start=self.starts[0]).iter_parse():
                    if "\n" not in token:
                        found.append((self.roles.get(token.type, "operator"), str(token), builder.span_of(token)))
            except (UnexpectedInput, Error):
                pass
            finally:
                callbacks.builder = None
        return iter(found)

    def _mistake(self, error: UnexpectedInput, builder: FileBuilder[Any], end: int) -> Diagnostic:
        token, text = getattr(error, "token", None), builder.source.text
        expected = set(getattr(error, "expected", None) or getattr(error, "allowed", None) or ())
        hint = f"a statement looks like: {self.example}"
        if token is not None and token.type == "$END":
            at = len(text[:end].rstrip())
            missing = "; a ; is missing" if "SEMICOLON" in expected else ""
            return Diagnostic(builder.between(max(at - 1, 0), at), "syntax", f"this ends too soon{missing}", hint)
        at = builder.offset + (error.pos_in_stream or 0)
        found = (text[at : at + 40].split() or [text[at : at + 1]])[0]
        if "SEMICOLON" in expected and not text[text.rfind("\n", 0, at) + 1 : at].strip():
            hint = "is a ; missing above it?"
        return Diagnostic(builder.between(at, at + len(found)), "syntax", f"unexpected {found}", hint)
