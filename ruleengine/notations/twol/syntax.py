"""The statements of a file of two-level rules as they are written."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.algorithms.xerox.expressions import Node, OperatorBuilder, node
from ruleengine.model.diagnostics import Span
from ruleengine.syntax.foreign import FileSyntax
from ruleengine.syntax.roles import Role

if TYPE_CHECKING:
    from lark import Token

ANY = "?"


class Declaration(NamedTuple):
    """The pairs of the Alphabet, the Diacritics, or a set."""

    kind: str
    name: str
    pairs: tuple[Node, ...]
    span: Span


class Definition(NamedTuple):
    name: str
    expression: Node
    span: Span


class Binding(NamedTuple):
    variable: str
    values: tuple[str, ...]
    is_set: bool  # whether the one value names a set
    span: Span


class Block(NamedTuple):
    bindings: tuple[Binding, ...]
    matcher: str


class Rule(NamedTuple):
    name: str
    centre: tuple[Node, ...] | Node  # pairs, or an expression
    operator: str
    contexts: tuple[tuple[Node, Node], ...]
    exceptions: tuple[tuple[Node, Node], ...]
    blocks: tuple[Block, ...]
    span: Span


Statement = Declaration | Definition | Rule
Contexts = tuple[tuple[tuple[Node, Node], ...], Span]


class _Builder(OperatorBuilder[Statement]):
    def start(self, *_: None) -> None:
        return None

    resumed = sets = definitions = variables = start

    def pair(self, token: Token) -> Node:
        """It has one text if it was written with no colon. Its symbols still have their escapes."""
        upper, colon, lower = re.findall(r"((?:%.|[^:])*)(:?)(.*)", token)[0]
        return Node("pair", self.span_of(token), texts=(upper or ANY, lower or ANY) if colon else (upper,))

    def _declare(self, kind: str, name: str, tokens: tuple[Token, ...]) -> None:
        pairs = tuple(self.pair(token) for token in tokens[bool(name) :] if token != ";")
        for pair in pairs:
            if ANY in pair.texts:
                self.fail(pair.span, "a pair here needs both its symbols", "for a colon or a ? itself write %: or %?")
            if kind != "Alphabet" and len(pair.texts) > 1:
                self.refuse(pair.span, f"a pair in {kind}", "name the pairs under Definitions")
        self.statements.append(Declaration(kind, name, pairs, self.span_of(tokens[0])))

    def alphabet(self, *tokens: Token) -> None:
        self._declare("Alphabet", "", tokens)

    def diacritics(self, *tokens: Token) -> None:
        self._declare("Diacritics", "", tokens)

    def set(self, *tokens: Token) -> None:
        self._declare("Sets", str(tokens[0]), tokens)

    def definition(self, name: Token, expression: Node, *_: Token) -> None:
        self.statements.append(Definition(str(name), expression, self.span_of(name)))

    def expression(self, *parts: Node) -> Node:
        return self.chain(*parts)

    def sequence(self, *parts: Node) -> Node:
        if not parts:
            return Node("sequence", Span(self.source.name, len(self.source.lines) + 1))
        return parts[0] if len(parts) == 1 else node("sequence", parts[0].span, *parts)

    def pairs(self, *parts: Node) -> tuple[Node, ...]:
        if set(map(str, parts[1::2])) - {"|"}:
            self.fail(parts[0].span, "the pairs before the arrow are joined by |", "put an expression in <[ ]>")
        return parts[::2]

    def expression_centre(self, expression: Node) -> Node:
        return expression

    def context(self, left: Node, right: Node, end: Token, *_: Token) -> tuple[tuple[Node, Node], Span]:
        return (left, right), self.span_of(end)

    def contexts(self, *contexts: tuple[tuple[Node, Node], Span]) -> Contexts:
        return tuple(sides for sides, _ in contexts), contexts[-1][1]

    def binding(self, variable: Token, *values: Token) -> Binding:
        is_set = values[0] != "("
        return Binding(str(variable), tuple(map(str, values[not is_set :])), is_set, self.span_of(variable))

    def block(self, *parts: Binding | Token | None) -> Block:
        return Block(tuple(part for part in parts if isinstance(part, Binding)), str(parts[-1] or "freely"))

    def where(self, *parts: Token) -> tuple[tuple[Block, ...], Span]:
        return tuple(part for part in list[object](parts) if isinstance(part, Block)), self.span_of(parts[-1])

    def rule(
        self,
        name: Token,
        centre: tuple[Node, ...] | Node,
        operator: Token,
        contexts: Contexts,
        exceptions: Contexts | None,
        where: tuple[tuple[Block, ...], Span] | None,
    ) -> None:
        span, arrow = self.span_of(name).to((where or exceptions or contexts)[1]), operator.replace("==", "=")
        unless, blocks = exceptions[0] if exceptions else (), where[0] if where else ()
        self.statements.append(Rule(name[1:-1], centre, arrow, contexts[0], unless, blocks, span))


_KEYWORDS = "_ALPHABET _DIACRITICS _VARIABLES _SETS _DEFINITIONS _RULES _EXCEPT _WHERE _AND _IN MATCHER"
_ROLES: dict[str, Role] = {"PAIR": "value", "NAME": "word"}
_ROLES |= dict.fromkeys(_KEYWORDS.split(), "keyword")

SYNTAX = FileSyntax[Statement](
    ("twol",),
    _Builder,
    '"y is i before e" y:i <=> _ e ;',
    resume=r'\n(?=\s*")',
    starts=("start", "resumed"),
    roles=_ROLES,
)
