"""From the statements of a CG-3 file to a constraint grammar."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from ruleengine.model.constraint_grammar import ALL_LEVELS, NONE, ConstraintGrammar, ContextTest, GrammarRule
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span, did_you_mean
from ruleengine.notations.cg3.sets import Sets
from ruleengine.notations.cg3.syntax import (
    DELIMITERS,
    SOFT_DELIMITERS,
    Directive,
    Rule,
    Statement,
    Template,
    Test,
    Word,
)
from ruleengine.syntax.foreign import unsupported

_POSITION_PART = re.compile(r"\*\*|cc|pp|ll|rr|\d{1,6}|.")
_POSITION_FLAGS = frozenset(["*", "**", "C", "@", "<", ">", "W", "p", "pp", "c", "cc", "s", "S", "l", "r", *"oOXxA"])
_RULE_FLAGS = frozenset(
    [
        *("NEAREST", "ALLOWLOOP", "ALLOWCROSS", "UNSAFE", "SAFE", "REVERSE", "ITERATE", "NOITERATE", "REMEMBERX"),
        # These ask for what is done anyway.
        *("RESETX", "KEEPORDER", "VARYORDER", "IMMEDIATE", "ENCL_ANY"),
    ]
)
# The options that make CG-3 stricter about a grammar change nothing in a run.
_HARMLESS_OPTIONS = re.compile(r"no-inline-(sets|templates)|strict-.*")
_GROUPS = {"MAPPINGS": "before", "CORRECTIONS": "before", "BEFORE-SECTIONS": "before", "AFTER-SECTIONS": "after"}


def _level(text: str, span: Span) -> int:
    if not re.fullmatch(r"\*|-?\d{1,4}", text):
        raise RulesError(Diagnostic(span, "syntax", f"{text} is not a sub-reading", "write a number, or * for all"))
    return ALL_LEVELS if text == "*" else int(text)


def _position(position: Word, report: Callable[[Diagnostic], None]) -> tuple[set[str], int, int]:
    """Its flags, offset and sub-reading."""
    place, slash, level = position.text.partition("/")
    if place == "?":
        return {"?"}, 0, 0
    parts = _POSITION_PART.findall(place)
    flags = {part for part in parts if not part.isdecimal()} - {"-"}
    if "r:" in place or (flags - _POSITION_FLAGS and re.fullmatch(r"[-\d*C@<>WpcsSlroOXxADdLRBbwfTtINj!]+", place)):
        what = "a relation" if "r:" in place else " and ".join(sorted(flags - _POSITION_FLAGS))
        report(unsupported(position.span, f"{what} in a position"))
    elif flags - _POSITION_FLAGS or not parts:
        hint = "a context begins with a position, such as -1, 1C or *2"
        raise RulesError(Diagnostic(position.span, "syntax", f"{position.text} is not a position", hint))
    offset = int(next((part for part in parts if part.isdecimal()), 0))
    return flags, -offset if "-" in parts else offset, _level(level, position.span) if slash else 0


class Compiler:
    def __init__(self, report: Callable[[Diagnostic], None]) -> None:
        self._report = report
        self.sets = Sets(report)
        self.tests: list[ContextTest] = []
        self.rules: list[GrammarRule] = []
        self.templates: dict[str, tuple[int, Span]] = {}
        self.calls: dict[int, Word] = {}
        self._groups: dict[str, list[int]] = {"before": [], "after": [], "null": []}
        self._sections: list[list[int]] = []
        self._group = self._groups["before"]
        self._head, self._mapping_prefix = "last", "@"

    def add(self, statements: Iterable[Statement]) -> Compiler:
        for statement in statements:
            try:
                if isinstance(statement, Directive):
                    self._directive(statement)
                elif isinstance(statement, Rule):
                    self.rules.append(self._rule(statement))
                    self._group.append(len(self.rules) - 1)
                elif isinstance(statement, Template):
                    self.templates[statement.name.text] = self._test(statement.test), statement.name.span
                else:
                    self.sets.define(statement)
            except Error as error:
                for problem in error.diagnostics:
                    self._report(problem)
        return self

    def _directive(self, directive: Directive) -> None:
        keyword, values, span = directive
        texts = [value.text for value in values]
        if keyword in ("SECTION", "CONSTRAINTS"):
            self._group = []
            self._sections.append(self._group)
        elif keyword in ("PREFERRED-TARGETS", "STATIC-SETS", "STRICT-TAGS"):
            pass  # They change no result in CG-3 either.
        elif keyword in _GROUPS or keyword == "NULL-SECTION":
            self._group = self._groups[_GROUPS.get(keyword, "null")]
        elif keyword == "SUBREADINGS":
            if [text.upper() for text in texts] not in (["LTR"], ["RTL"]):
                raise RulesError(Diagnostic(span, "syntax", "SUBREADINGS is LTR or RTL"))
            self._head = "first" if texts[0].upper() == "LTR" else "last"
        elif keyword == "MAPPING-PREFIX":
            if len(texts) != 1:
                raise RulesError(Diagnostic(span, "syntax", "MAPPING-PREFIX is one character"))
            self._mapping_prefix = texts[0][0]
        elif keyword == "OPTIONS":
            for value in values:
                if not _HARMLESS_OPTIONS.fullmatch(value.text):
                    self._report(unsupported(value.span, f"the option {value.text}"))

    def _rule(self, rule: Rule) -> GrammarRule:
        action, sets = rule.action, self.sets
        flags, level = set(), 0
        for flag in action.flags:
            if flag.text.startswith("SUB:"):
                level = _level(flag.text[4:], flag.span)
            elif flag.text not in _RULE_FLAGS:
                self._report(unsupported(flag.span, f"the rule option {flag.text}"))
            flags.add(flag.text)
        added, removed = sets.tags_in(action.added), sets.tags_in(action.removed)
        names = list(sets.tags) if added or removed else []
        if any(tag >= 0 and re.fullmatch(r'"<.*>"[ri]*', names[tag]) for tag in (*added, *removed)):
            self._report(unsupported(action.span, f"{action.verb} of a word form"))
        if action.verb == "APPEND" and not (added and (added[0] < 0 or names[added[0]].startswith('"'))):
            raise RulesError(Diagnostic(action.span, "syntax", "APPEND needs a lemma first", 'APPEND ("cat" n) …'))
        if level == ALL_LEVELS and (added or removed):
            self._report(unsupported(action.span, f"{action.verb} with SUB:*", "name the sub-reading, as in SUB:1"))
        return GrammarRule(
            action.verb,
            rule.span,
            sets.of_expression(action.target),
            action.target.span,
            sets.of_entries(((rule.wordform,),), rule.span) if rule.wordform else NONE,
            level,
            frozenset(flags ^ {"REVERSE"} if rule.direction == "FROM" else flags),
            tuple(map(self._test, rule.contexts)),
            tuple(map(self._test, rule.attachment)),
            added,
            removed,
        )

    def _test(self, test: Test) -> int:
        flags, offset, level = _position(test.position, self._report) if test.position else (set(), 0, 0)
        flags |= test.modifiers
        if test.template and test.position:
            flags.add("override")
        barriers = {kind: self.sets.of_expression(barrier) for kind, barrier in test.barriers}
        compiled = ContextTest(
            test.span,
            frozenset(flags),
            offset,
            level,
            self.sets.of_expression(test.target) if test.target else NONE,
            barriers.get("BARRIER", NONE),
            barriers.get("CBARRIER", NONE),
            self._test(test.link) if test.link else NONE,
            tuple(map(self._test, test.alternatives)),
        )
        if test.template:
            self.calls[len(self.tests)] = test.template
        self.tests.append(compiled)
        return len(self.tests) - 1

    def grammar(self) -> ConstraintGrammar:
        """Templates may be defined below their use, so they are looked up last."""
        for number, name in self.calls.items():
            if name.text in self.templates:
                self.tests[number] = self.tests[number]._replace(choices=(self.templates[name.text][0],))
            else:
                hint = did_you_mean(name.text, self.templates)
                self._report(Diagnostic(name.span, "unknown-set", f"there is no template {name.text}", hint))
        names = self.sets.names
        hard, soft = (names[name][0] if name in names else NONE for name in (DELIMITERS, SOFT_DELIMITERS))
        return ConstraintGrammar(
            tuple(self.sets.tags),
            tuple(self.sets.sets),
            tuple(self.tests),
            tuple(self.rules),
            tuple(self._groups["before"]),
            tuple(tuple(section) for section in self._sections if section),
            tuple(self._groups["after"]),
            hard,
            soft,
            head=self._head,
            mapping_prefix=self._mapping_prefix,
        )
