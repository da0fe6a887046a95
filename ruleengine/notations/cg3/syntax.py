"""The statements of a CG-3 file as they are written."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.model.text import nfc
from ruleengine.syntax.foreign import FileBuilder, FileSyntax
from ruleengine.syntax.roles import Role

if TYPE_CHECKING:
    from lark import Token


class Word(NamedTuple):
    text: str
    span: Span


Entry = tuple[Word, ...]  # tags that a reading must have together


class Expression(NamedTuple):
    """Each operand is a set's name or a bracketed entry."""

    operands: tuple[Word | Entry, ...]
    operators: tuple[str, ...]
    span: Span


class Test(NamedTuple):
    """A contextual test. It has a target, names a template, or is a choice among alternatives."""

    span: Span
    modifiers: frozenset[str] = frozenset()
    position: Word | None = None
    target: Expression | None = None
    barriers: tuple[tuple[str, Expression], ...] = ()
    link: Test | None = None
    template: Word | None = None
    alternatives: tuple[Test, ...] = ()
    depth: int = 1


class Action(NamedTuple):
    verb: str
    flags: tuple[Word, ...]
    target: Expression
    added: Expression | None
    removed: Expression | None
    span: Span


class Rule(NamedTuple):
    action: Action
    wordform: Word | None
    contexts: tuple[Test, ...]
    direction: str  # TO or FROM, in a rule that attaches
    attachment: tuple[Test, ...]
    span: Span


class List(NamedTuple):
    name: Word
    entries: tuple[Entry, ...]
    appends: bool
    span: Span


class Set(NamedTuple):
    name: Word
    expression: Expression
    span: Span


class Template(NamedTuple):
    name: Word
    test: Test
    span: Span


class Directive(NamedTuple):
    """A section's header, a setting or an INCLUDE."""

    keyword: str
    values: tuple[Word, ...]
    span: Span


Statement = Rule | List | Set | Template | Directive

DELIMITERS, SOFT_DELIMITERS = "_S_DELIMITERS_", "_S_SOFT_DELIMITERS_"

_SUPPORTED = "SELECT REMOVE IFF MAP ADD REPLACE SUBSTITUTE APPEND COPY UNMAP SETPARENT SETCHILD LIST SET TEMPLATE"
_UNSUPPORTED = re.compile(
    r"(ADD|SET|REM)(RELATIONS?|COHORT|VARIABLE)|(MERGE|SPLIT|COPY)COHORTS?|MOVE|SWITCH|SWITCHPARENT|REMPARENT|DELIMIT"
    r"|EXTERNAL|JUMP|EXECUTE|ANCHOR|MATCH|(UN)?PROTECT|RESTORE|WITH|REOPEN-MAPPINGS|PARENTHESES"
    r"|UNDEF-SETS|LIST-TAGS|TEXT-DELIMITERS|CMDARGS(-OVERRIDE)?"
)


def _verb(token: str) -> str:
    return token.partition(":")[0].upper()


class _Builder(FileBuilder[Statement]):
    def _word(self, token: Token) -> Word:
        return Word(nfc(re.sub(r"\\(.)", r"\1", token)), self.span_of(token))

    def start(self, *_: None) -> None:
        return None

    def stray(self, _: Token) -> None:
        return None

    def header(self, token: Token) -> None:
        self.statements.append(Directive(token.split()[0].upper(), (), self.span_of(token)))

    def delimiters(self, keyword: Token, entries: tuple[Entry, ...], end: Token) -> None:
        name = Word(SOFT_DELIMITERS if "-" in keyword else DELIMITERS, self.span_of(keyword))
        self.statements.append(List(name, entries, False, self.span_of(keyword, end)))

    def list(self, keyword: Token, name: Token, sign: Token, entries: tuple[Entry, ...], end: Token) -> None:
        if not entries:
            self.fail(self.span_of(name), f"the list {name} is empty", "write at least one tag after the =")
        self.statements.append(List(self._word(name), entries, sign == "+=", self.span_of(keyword, end)))

    def set(self, keyword: Token, name: Token, expression: Expression, end: Token) -> None:
        self.statements.append(Set(self._word(name), expression, self.span_of(keyword, end)))

    def template(self, keyword: Token, name: Token, test: Test, end: Token) -> None:
        self.statements.append(Template(self._word(name), test, self.span_of(keyword, end)))

    def setting(self, keyword: Token, _: Token, *rest: Token) -> None:
        self.statements.append(Directive(keyword.upper(), tuple(map(self._word, rest[:-1])), self.span_of(keyword)))

    def include(self, keyword: Token, path: Token, _: Token) -> None:
        self.statements.append(Directive("INCLUDE", (self._word(path),), self.span_of(keyword)))

    def other(self, _: Token | None, statement: Token) -> None:
        name = re.findall(r"[A-Za-z-]+", statement)[0]
        start = self.span_of(statement)
        span = start._replace(end_line=start.line, end_column=start.column + len(name))
        if not _UNSUPPORTED.fullmatch(name.upper()):
            hint = did_you_mean(name.upper(), _SUPPORTED.split()) or "is a ; missing above it?"
            self.fail(span, f"{name} does not begin a statement", hint)
        self.refuse(span, name.upper(), "rules never run other programs" if name.upper() == "EXTERNAL" else "")

    def entries(self, *entries: Entry) -> tuple[Entry, ...]:
        return entries

    def entry(self, *tokens: Token) -> Entry:
        return tuple(map(self._word, tokens if len(tokens) == 1 else tokens[1:-1]))

    def operand(self, *tokens: Token) -> tuple[Word | Entry, Span]:
        return self._word(tokens[0]) if len(tokens) == 1 else self.entry(*tokens), self.span_of(tokens[0], tokens[-1])

    def expression(self, *parts: tuple[Word | Entry, Span]) -> Expression:
        operators = tuple(str(sign).upper().replace("|", "OR") for sign in parts[1::2])
        return Expression(tuple(part[0] for part in parts[::2]), operators, parts[0][1].to(parts[-1][1]))

    def flags(self, *tokens: Token) -> tuple[Word, ...]:
        return tuple(Word(token.upper(), self.span_of(token)) for token in tokens)

    def pruning(self, verb: Token, flags: tuple[Word, ...], target: Expression) -> Action:
        return Action(_verb(verb), flags, target, None, None, self.span_of(verb))

    def editing(
        self, verb: Token, flags: tuple[Word, ...], added: Expression, removed: Expression | None, target: Expression
    ) -> Action:
        if removed and _verb(verb) != "COPY":
            self.refuse(removed.span, f"EXCEPT in {_verb(verb)}")
        return Action(_verb(verb), flags, target, added, removed, self.span_of(verb))

    def substituting(
        self, verb: Token, flags: tuple[Word, ...], removed: Expression, added: Expression, target: Expression
    ) -> Action:
        return Action("SUBSTITUTE", flags, target, added, removed, self.span_of(verb))

    def attachment(self, direction: Token, contexts: tuple[Test, ...]) -> tuple[str, tuple[Test, ...]]:
        return direction.upper(), contexts

    def rule(
        self,
        wordform: Token | None,
        action: Action,
        contexts: tuple[Test, ...],
        attachment: tuple[str, tuple[Test, ...]] | None,
        end: Token,
    ) -> None:
        span = (self.span_of(wordform) if wordform else action.span).to(self.span_of(end))
        direction, tests = attachment or ("", ())
        if action.verb in ("SETPARENT", "SETCHILD") and not tests:
            self.fail(self.span_of(end), f"{action.verb} needs TO and a context", "SETPARENT (det) TO (1* (n)) ;")
        if direction and action.verb not in ("SETPARENT", "SETCHILD"):
            self.fail(self.span_of(end), f"{action.verb} takes no {direction}", "only SETPARENT and SETCHILD do")
        self.statements.append(
            Rule(action, self._word(wordform) if wordform else None, contexts, direction, tests, span)
        )

    def contexts(self, *tests: Test) -> tuple[Test, ...]:
        return tests

    def context(self, opening: Token, test: Test, closing: Token) -> Test:
        return test._replace(span=self.span_of(opening, closing))

    def modifiers(self, *tokens: Token) -> frozenset[str]:
        return frozenset(token.upper() for token in tokens)

    def barriers(self, *parts: Token | Expression) -> tuple[tuple[str, Expression], ...]:
        kinds = [str(part).upper() for part in parts[::2]]
        return tuple(zip(kinds, (part for part in parts if isinstance(part, Expression)), strict=True))

    def _nested(self, test: Test) -> Test:
        depth = 1 + max((inner.depth for inner in (*test.alternatives, test.link) if inner), default=0)
        check_limit("rule-nesting", depth, "this context", test.span)
        return test._replace(depth=depth)

    def simple_test(
        self,
        modifiers: frozenset[str],
        position: Token,
        target: Expression,
        barriers: tuple[tuple[str, Expression], ...],
        link: Test | None,
    ) -> Test:
        where = self._word(position)
        return self._nested(Test(where.span.to(target.span), modifiers, where, target, barriers, link))

    def template_test(
        self,
        modifiers: frozenset[str],
        position: Token | None,
        call: Token,
        barriers: tuple[tuple[str, Expression], ...],
        link: Test | None,
    ) -> Test:
        name, where = Word(nfc(call[2:]), self.span_of(call)), self._word(position) if position else None
        return self._nested(Test(name.span, modifiers, where, None, barriers, link, name))

    def alternatives(self, modifiers: frozenset[str], *tests: Test) -> Test:
        *choices, link = tests
        return self._nested(Test(choices[0].span.to(choices[-1].span), modifiers, link=link, alternatives=(*choices,)))

    def sequence(self, modifiers: frozenset[str], *parts: Expression | Test | None) -> Test:
        link = parts[-1] if isinstance(parts[-1], Test) else None
        for target in reversed([part for part in parts if isinstance(part, Expression)]):
            link = self._nested(Test(target.span, frozenset(), Word("1", target.span), target, link=link))
        assert link
        return link._replace(modifiers=modifiers)


_KEYWORDS = "HEADER DELIMITERS LIST SET TEMPLATE INCLUDE SETTING PRUNE EDIT SUBSTITUTE FLAG _TARGET _IF _LINK MODIFIER"
_ROLES: dict[str, Role] = {"NAME": "step", "CALL": "step", "TAG": "value", "QUOTED": "word", "POSITION": "number"}
_ROLES |= dict.fromkeys([*_KEYWORDS.split(), "BARRIER", "DIRECTION"], "keyword")

SYNTAX = FileSyntax[Statement](("cg3",), _Builder, "SELECT (n) IF (-1C (det)) ;", roles=_ROLES)
