"""The syntax trees of regular expressions."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import check_limit
from ruleengine.syntax.foreign import FileBuilder, FileSyntax

if TYPE_CHECKING:
    from lark import Token

Statement = TypeVar("Statement")

_SYNONYMS = {".1": ".u", ".2": ".l"}


class Node(NamedTuple):
    """`kind` is an operator or the sort of an atom. A `chain` has a sign in `texts` between each two operands."""

    kind: str
    span: Span
    operands: tuple[Node, ...] = ()
    texts: tuple[str, ...] = ()
    depth: int = 0


def unescaped(text: str) -> str:
    return re.sub(r"%(.)", r"\1", text, flags=re.DOTALL) if "%" in text else text


def node(kind: str, span: Span, *operands: Node, texts: tuple[str, ...] = ()) -> Node:
    depth = 1 + max((operand.depth for operand in operands), default=0)
    check_limit("rule-nesting", depth, "this expression", span)
    for operand in operands[:1] + operands[-1:]:
        span = Span(span.file, *min(span[1:3], operand.span[1:3]), *max(span[3:], operand.span[3:]))
    return Node(kind, span, operands, texts, depth)


def _sign(token: object) -> str:
    return _SYNONYMS.get(str(token), str(token))


class OperatorBuilder(FileBuilder[Statement]):
    """What the expressions of two-level rules have in common with the others."""

    def chain(self, *parts: Node) -> Node:
        if len(parts) == 1:
            return parts[0]
        return node("chain", parts[0].span, *parts[::2], texts=tuple(map(_sign, parts[1::2])))

    def prefix(self, sign: Token, operand: Node) -> Node:
        return node(_sign(sign), self.span_of(sign), operand)

    def suffix(self, operand: Node, sign: Token) -> Node:
        span = self.span_of(sign)
        if sign.startswith("::"):
            return node("::", span, operand, texts=(sign[2:],))
        if sign[0] != "^":
            return node(_sign(sign), span, operand)
        counts = [float(count) for count in re.findall(r"\d+", sign)]
        check_limit("repetition", max(counts), "this count", span)
        least, most = int(counts[0]), int(counts[-1])
        bounds = {"<": (0, most - 1), ">": (least + 1, "")}.get(sign[1], (least, most))
        return node("^", span, operand, texts=tuple(map(str, bounds)))

    def optional(self, opening: Token, operand: Node) -> Node:
        return node("()", self.span_of(opening), operand)


class ExpressionBuilder(OperatorBuilder[Statement]):
    def sequence(self, *parts: Node) -> Node:
        return parts[0] if len(parts) == 1 else node("sequence", parts[0].span, *parts)

    def symbol(self, token: Token) -> Node:
        """A `name` is a symbol unless something is defined by it."""
        if token == "0":
            return Node("string", self.span_of(token))
        kind = "any" if token == "?" else "string" if "%" in token else "name"
        return Node(kind, self.span_of(token), texts=(unescaped(str(token)),))

    def quoted(self, token: Token) -> Node:
        text = re.sub(r"(?i)\\u(?!d[89a-f])([0-9a-f]{4})", lambda found: chr(int(found[1], 16)), token[1:-1])
        return Node("string", self.span_of(token), texts=(text,) if text else ())

    def letters(self, token: Token) -> Node:
        return Node("letters", self.span_of(token), texts=(token[1:-1],))

    def special(self, token: Token) -> Node:
        return Node("boundary" if token == ".#." else "file", self.span_of(token), texts=(*token[1:].split('"')[:2],))

    def other(self, token: Token) -> Node:
        self.refuse(self.span_of(token), f"the operator {token}", f"for the sign itself write %{token[0]}")
        return Node("string", self.span_of(token))

    def bracketed(self, opening: Token, inner: Node | None) -> Node:
        return inner or Node("string", self.span_of(opening))

    def call(self, name: Token, *arguments: Node) -> Node:
        return node("call", self.span_of(name), *arguments, texts=(name[:-1],))

    def substituted(self, sign: Token, whole: Node, old: Node, new: Node) -> Node:
        if any(one.kind not in ("name", "string") for one in (old, new)) or not old.texts:
            self.fail(self.span_of(sign), "a substitution is written `[A, old, new], with two symbols")
        return node("`", self.span_of(sign), whole, texts=(old.texts[0], "".join(new.texts)))

    def dotted(self, opening: Token, inner: Node | None) -> Node:
        return node("dotted", self.span_of(opening), self.bracketed(opening, inner))

    def substitution(self, old: Node, arrow: Token, new: Node) -> Node:
        return node("mapping", self.span_of(arrow), old, new, texts=(_sign(arrow),))

    def markup(self, old: Node, arrow: Token, before: Node | None, after: Node | None) -> Node:
        sides = (self.bracketed(arrow, side) for side in (before, after))
        return node("mapping", self.span_of(arrow), old, *sides, texts=(_sign(arrow),))

    def context(self, left: Node | None, right: Node | None) -> tuple[Node | None, Node | None]:
        return left, right

    def contexts(self, *contexts: tuple[Node | None, Node | None]) -> list[Node | None]:
        return [side for context in contexts for side in context]

    def _sides(self, contexts: list[Node | None] | None, near: Node) -> list[Node]:
        return [side or Node("string", near.span) for side in contexts or (None, None)]

    def restriction(self, centre: Node, arrow: Token, contexts: list[Node | None]) -> Node:
        """Its operands are the centre, and then the left and the right side of each context."""
        return node("=>", self.span_of(arrow), centre, *self._sides(contexts, centre))

    def group(self, *parts: Node) -> Node:
        """Its operands are mappings, and then the sides of their contexts."""
        *mappings, sign, contexts = parts
        sides = self._sides(list(contexts) if contexts else None, mappings[-1])  # type: ignore[arg-type]
        return node("group", mappings[0].span, *mappings, *sides, texts=(str(sign or "||"),))

    def replacement(self, *groups: Node) -> Node:
        return node("replacement", groups[0].span, *groups)


EXPRESSIONS = FileSyntax[None](("xerox",), ExpressionBuilder, "[a | b:c]* d", starts=("expression",))
