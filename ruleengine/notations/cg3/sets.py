"""Compiles the tags, lists and sets of a CG-3 file."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import chain

from ruleengine.model.constraint_grammar import TagSet
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.notations.cg3.syntax import Entry, Expression, List, Set, Word
from ruleengine.notations.cg3.tags import expression_of
from ruleengine.syntax.expressions import check_expression
from ruleengine.syntax.foreign import unsupported

Entries = tuple[tuple[int, ...], ...]

_UNSUPPORTED_TAGS = {
    r"(VAR|LVAR):.*": "a variable",
    r"META:.*": "a META: tag",
    r"SET:.*": "a SET: tag",
    r'VSTR:.*|["<].*[">][ri]*v[ri]*': "a variable string",
    r'["</].*[">/][ri]*l[ri]*': "a line-matching tag",
    r"_(TARGET|MARK|ATTACHTO|LEFT|RIGHT|PAREN|ENCL|SAME_BASIC)_": "this magic tag",
}
_UNSUPPORTED_TAG = re.compile("|".join(_UNSUPPORTED_TAGS))


class Sets:
    """Equal sets get one number, which is also what makes two mentions of `$$Case` one variable."""

    def __init__(self, report: Callable[[Diagnostic], None]) -> None:
        self._report = report
        self.tags: dict[str, int] = {}
        self.sets: list[TagSet] = []
        self.names: dict[str, tuple[int, Span]] = {}
        self.used: set[str] = set()
        self._numbers: dict[TagSet, int] = {}
        self._depths: list[int] = []

    def tag(self, word: Word) -> int:
        text = word.text
        if text not in self.tags:
            if _UNSUPPORTED_TAG.fullmatch(text):
                what = next(what for shape, what in _UNSUPPORTED_TAGS.items() if re.fullmatch(shape, text))
                self._report(unsupported(word.span, f"{what} ({text})"))
            elif (expression := expression_of(text)) is not None:
                check_expression(expression, word.span)
        return self.tags.setdefault(text, len(self.tags))

    def _number(self, found: TagSet, span: Span) -> int:
        if found not in self._numbers:
            depth = 1 + max((self._depths[operand] for operand in found.operands), default=0)
            check_limit("rule-nesting", depth, "this set", span)
            self._numbers[found] = len(self.sets)
            self.sets.append(found)
            self._depths.append(depth)
        return self._numbers[found]

    def of_entries(self, entries: tuple[Entry, ...], span: Span) -> int:
        def is_veto(word: Word) -> bool:
            return word.text.startswith("^") and len(word.text) > 1

        def tags(entry: Entry) -> tuple[int, ...]:
            return tuple(~self.tag(Word(w.text[1:], w.span)) if is_veto(w) else self.tag(w) for w in entry)

        listed = dict.fromkeys(map(tags, entries))
        vetoes = tuple(~entry[0] for entry in listed if len(entry) == 1 and entry[0] < 0)
        return self._number(TagSet("list", tuple(e for e in listed if len(e) > 1 or e[0] >= 0), vetoes), span)

    def define(self, definition: List | Set) -> None:
        name, earlier = definition.name, self.names.get(definition.name.text)
        if isinstance(definition, Set):
            number = self.of_expression(definition.expression)
        else:
            number = self.of_entries(definition.entries, definition.span)
            if definition.appends:
                old, self.used = self._named(name), self.used - {name.text}
                number = self._number(TagSet("chain", operands=(old, number), operators=("OR",)), definition.span)
                earlier = None
        if earlier and not self._same(earlier[0], number):
            message = f"{name.text} is already defined differently on {earlier[1].seen_from(name.span)}"
            self._report(Diagnostic(name.span, "syntax", message, "rename one of the two", related=earlier[1]))
        self.names[name.text] = earlier or (number, name.span)

    def _same(self, first: int, second: int) -> bool:
        one, other = self.entries(first), self.entries(second)
        return first == second or (one is not None and other is not None and {*one} == {*other})

    def _named(self, name: Word) -> int:
        if name.text not in self.names:
            if _UNSUPPORTED_TAG.fullmatch(name.text):
                raise RulesError(unsupported(name.span, f"the magic set {name.text}"))
            hint = did_you_mean(name.text, self.names) or f"define it with LIST, or write the tag as ({name.text})"
            raise RulesError(Diagnostic(name.span, "unknown-set", f"there is no set {name.text} above this line", hint))
        self.used.add(name.text)
        return self.names[name.text][0]

    def _operand(self, operand: Word | Entry, span: Span) -> int:
        if not isinstance(operand, Word):
            return self.of_entries((operand,), span)
        sign = operand.text[:2]
        if sign not in ("$$", "&&"):
            return self._named(operand)
        # CG-3 lets `$$1:Case` be a second variable over the same set.
        label, name = re.findall(r"^(?:(\d+):)?(.*)", operand.text[2:], re.DOTALL)[0]
        number = self._named(Word(name, operand.span))
        if sign == "&&":
            return self._number(TagSet(sign, operands=self.sets[number].operands, operators=(label,)), span)
        return self._number(TagSet(sign, self._listed(number, operand.span, "$$"), operators=(label,)), span)

    def of_expression(self, expression: Expression) -> int:
        span = expression.span
        operands, operators = [self._operand(expression.operands[0], span)], []
        for operator, operand in zip(expression.operators, expression.operands[1:], strict=True):
            number = self._operand(operand, span)
            if operator in "\\∩∆":
                operands[-1] = self._combined(operator, operands[-1], number, span)
            else:
                operands.append(number)
                operators.append(operator)
        chained = TagSet("chain", operands=tuple(operands), operators=tuple(operators))
        return self._number(chained, span) if operators else operands[0]

    def _combined(self, operator: str, left: int, right: int, span: Span) -> int:
        """These three operators work on the entries themselves, not on what they match."""
        first, second = ({frozenset(e): e for e in self._listed(side, span, operator)} for side in (left, right))
        kept = {"\\": first.keys() - second, "∩": first.keys() & second, "∆": first.keys() ^ second}[operator]
        return self._number(TagSet("list", tuple(e for key, e in (first | second).items() if key in kept)), span)

    def entries(self, number: int) -> Entries | None:
        """None unless the set is a list, or a union of lists."""
        found: dict[tuple[int, ...], None] = {}
        waiting, seen = [number], set()
        while waiting:
            if (number := waiting.pop()) not in seen:
                seen.add(number)
                part = self.sets[number]
                if part.vetoes or part.kind in ("$$", "&&") or {*part.operators} - {"OR"}:
                    return None
                found |= dict.fromkeys(part.entries)
                waiting += reversed(part.operands)
        return tuple(found)

    def _listed(self, number: int, span: Span, use: str) -> Entries:
        entries = self.entries(number)
        if entries is None:
            raise RulesError(unsupported(span, f"{use} of a set that is more than lists joined by OR"))
        return entries

    def tags_in(self, expression: Expression | None) -> tuple[int, ...]:
        """The tags that a rule adds or removes, in order."""
        tags: list[int] = []
        for operand in expression.operands if expression else ():
            assert expression
            number = self._operand(operand, expression.span)
            if self.sets[number].kind == "$$":
                tags.append(~number)
            else:
                tags += (tag for tag in chain(*self._listed(number, expression.span, "adding the tags")) if tag >= 0)
        return tuple(tags)
