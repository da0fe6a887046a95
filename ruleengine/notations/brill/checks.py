"""Lint checks of @brill. They follow which tags can stand, and which rules give or take each, rule by rule."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator

from ruleengine.framework.checks import Finding, Trial, Unit, documented, from_analysis, removal, replacement
from ruleengine.framework.references import SHARED, unknown_names
from ruleengine.framework.slips import LONE_TAG, lone_tags
from ruleengine.matching.conditions import Is
from ruleengine.matching.logic import ANY_WORD
from ruleengine.model.diagnostics import closest
from ruleengine.notations.brill.proofs import EDGES, RuleIndex, all_follow, can_hold
from ruleengine.notations.brill.stage import BrillStage, OffsetTest
from ruleengine.syntax.nodes import Attribute, Value
from ruleengine.syntax.quoting import spelled
from ruleengine.syntax.transformations import Transformation

BrillUnit = Unit[Transformation, BrillStage]
Coded = tuple[str, Finding]

_ANY_TAG = ""


def _attributes(rule: Transformation) -> Iterator[Attribute]:
    if rule.old:
        yield Attribute("tag", rule.old, rule.old[0].span.to(rule.old[-1].span))
    yield from (Attribute(c.attribute, c.values, c.span, c.negated) for c in rule.conditions)


class _Rules:
    def __init__(self, unit: BrillUnit) -> None:
        self.unit, self.column, self.written = unit, unit.stage.column, unit.section.rules
        rules, offset_tests = unit.stage.transformations, unit.stage.offset_tests
        self.new = [rule.new for rule in rules]
        self.offset_tests = [
            [offset_tests[number] for number in (rule.old, *rule.conditions) if number >= 0] for rule in rules
        ]
        self.old = [offset_tests[rule.old].test if rule.old >= 0 else None for rule in rules]
        self.index = RuleIndex(self.offset_tests)
        # By tag, the rules that give it, that may change it, and that test it.
        self.givers, self.takers, self.readers = (defaultdict[str, list[int]](list) for _ in range(3))
        for number, old in enumerate(self.old):
            self.givers[self.new[number]].append(number)
            self.givers[_ANY_TAG].append(number)
            for tag in old.strings if old and old.is_literal else [_ANY_TAG]:
                self.takers[tag].append(number)
            for test, _, _ in self.tag_tests(number):
                for tag in test.strings if test.is_literal else [_ANY_TAG]:
                    self.readers[tag].append(number)

    def tag_tests(self, number: int) -> list[OffsetTest]:
        return [offset_test for offset_test in self.offset_tests[number] if offset_test.test.attribute == self.column]

    def may_bring_about(self, offset_test: OffsetTest, wanted: bool) -> list[list[int]]:
        """The rules that may make a test of tags true, or with `wanted` false make it false."""
        if not offset_test.test.is_literal:
            return [self.givers[_ANY_TAG]]
        tags = offset_test.test.strings - EDGES
        if offset_test.negated != wanted:
            return [self.givers[tag] for tag in tags]
        return [self.takers[tag] for tag in (*tags, _ANY_TAG)] if tags else []

    def not_new(self, number: int) -> OffsetTest:
        return OffsetTest(Is(self.column, frozenset([self.new[number]])), (0,), True)

    def shadowing(self, later: int) -> int | None:
        """An earlier rule that changes every word that this one would, with none to make it match again."""
        revivers = [rules for offset_test in self.tag_tests(later) for rules in self.may_bring_about(offset_test, True)]
        old, offset_tests = self.old[later], self.offset_tests[later]
        for earlier in self.index.within(offset_tests, _last_before(revivers, later) + 1, later):
            gone = old is not None and not old.accepts(self.new[earlier])
            stays = (
                self.new[earlier] == self.new[later]
                and _last_before(self.may_bring_about(self.not_new(later), True), later) <= earlier
            )
            if (gone or stays) and all_follow(offset_tests, self.offset_tests[earlier]):
                return earlier
        return None

    def undoing(self, earlier: int) -> int | None:
        """A later rule that gives every word that this one changed its tag back, before any rule has seen it."""
        old, new = self.old[earlier], self.new[earlier]
        if old is None or not old.is_literal or len(old.strings) != 1:
            return None
        (tag,) = old.strings
        # The first rule that can tell the difference must be the one that undoes it.
        later = _first_after(
            [self.readers[new], self.readers[tag], self.readers[_ANY_TAG], self.takers[_ANY_TAG]], earlier
        )
        if later is None or self.new[later] != tag or ((changes := self.old[later]) and not changes.accepts(new)):
            return None
        conditions = self.offset_tests[later][self.old[later] is not None :]
        at_word = [
            offset_test
            for offset_test in self.offset_tests[earlier]
            if offset_test.test.attribute != self.column or 0 not in offset_test.offsets
        ]
        for offset_test in conditions:
            if offset_test.test.attribute == self.column:
                spoiler = _first_after(self.may_bring_about(offset_test, False), earlier - 1)
                if spoiler is not None and spoiler < later:
                    return None
        return later if all_follow(at_word, conditions) else None


def _last_before(lists: Iterable[list[int]], number: int) -> int:
    return max((rules[at - 1] for rules in lists if (at := bisect_left(rules, number))), default=-1)


def _first_after(lists: Iterable[list[int]], number: int) -> int | None:
    return min((rules[at] for rules in lists if (at := bisect_right(rules, number)) < len(rules)), default=None)


def _missing_tag(rules: _Rules, number: int, tags: frozenset[str]) -> Value | None:
    """The name that a rule cannot do without and that nothing gives."""
    for attribute, offset_test in zip(_attributes(rules.written[number]), rules.offset_tests[number], strict=True):
        if (
            offset_test.test.attribute == rules.column
            and not offset_test.negated
            and not any(map(offset_test.test.accepts, tags | EDGES))
        ):
            return attribute.values[0]
    return None


def _dead(rules: _Rules, number: int, tags: frozenset[str] | None) -> Coded:
    span = rules.written[number].span
    if tags is not None and (value := _missing_tag(rules, number, tags)):
        is_plain = value.kind in ("name", "string")
        what = (
            f"the tag {spelled(value.text)}"
            if is_plain
            else f"a tag that fits {rules.unit.inspector.excerpt(value.span)}"
        )
        choice = closest(value.text, tags) if is_plain else None
        hint, fix = (
            (f"did you mean {spelled(choice)}?", replacement(value.span, spelled(choice))) if choice else ("", None)
        )
        if giver := next((later for later in rules.givers.get(value.text, ()) if later > number), None):
            hint, fix = (
                f"only a later rule gives it: move this one below {rules.written[giver].span.seen_from(span)}",
                None,
            )
        return "dead-rule", Finding(
            value.span, f"this rule can never fire: nothing above it gives {what}", hint, fix=fix
        )
    if can_hold(rules.offset_tests[number], ANY_WORD).refuted:
        message, hint = (
            "this rule can never fire: its conditions contradict each other",
            "for either of two values write a | b",
        )
        return "contradiction", Finding(span, message, hint, fix=removal(span))
    return "dead-rule", Finding(span, "this rule can never fire: nothing that reaches it meets its conditions")


def _judge(rules: _Rules, number: int, tags: frozenset[str] | None) -> Coded | None:
    unit, span, offset_tests = rules.unit, rules.written[number].span, rules.offset_tests[number]
    domain = {**unit.flow.domain(), **({} if tags is None else {rules.column: tags})}
    example = can_hold([*offset_tests, rules.not_new(number)], domain)
    # Removing the rule must not take a tag from those that bare names further down are known to mean.
    fix = removal(span, safe=rules.new[number] in unit.context.known() or rules.givers[rules.new[number]][0] < number)
    if example.refuted and can_hold(offset_tests, domain).refuted:
        code, finding = _dead(rules, number, tags)
        return code, finding._replace(fix=fix) if code == "contradiction" else finding
    if example.refuted:
        message = f"this rule changes nothing: every word that it matches is {spelled(rules.new[number])} already"
        return "no-change", Finding(
            span, message, fix=fix if can_hold([*offset_tests, rules.not_new(number)], ANY_WORD).refuted else None
        )
    if (earlier := rules.shadowing(number)) is not None:
        winner = rules.written[earlier].span

        def shows(trial: Trial) -> bool:
            return bool(trial.trace.uses[winner]) and not trial.trace.uses[span]

        message = f"this rule can never fire: the rule on {winner.seen_from(span)} has changed all that it matches"
        witness = unit.inspector.witness(example.witness, shows) if example.witness else ""
        is_repeat = rules.new[earlier] == rules.new[number]
        hint = "remove it" if is_repeat else f"move it above {winner.seen_from(span)}, or remove it"
        return "shadowed-rule", Finding(span, message, hint, witness, winner, fix if is_repeat else removal(span))
    if (later := rules.undoing(number)) is not None:
        undoer = rules.written[later].span

        def undone(trial: Trial) -> bool:
            return bool(trial.trace.uses[span] and trial.trace.uses[undoer])

        message = f"the rule on {undoer.seen_from(span)} undoes every change that this rule makes"
        witness = unit.inspector.witness(example.witness, undone) if example.witness else ""
        return "undone-rule", Finding(span, message, "narrow the later rule, or remove this one", witness, undoer)
    return None


def _analyse(unit: BrillUnit) -> list[Coded]:
    rules, tags, found = _Rules(unit), unit.flow.certain(unit.stage.column), []
    for number, new in enumerate(rules.new):
        if finding := _judge(rules, number, tags):
            found.append(finding)
        if tags is not None and new not in tags:
            tags |= {new}
    reported = {finding.span for _, finding in found}
    names = unknown_names(unit, (attribute for rule in rules.written for attribute in _attributes(rule)))
    return found + [(code, finding) for code, finding in names if finding.span not in reported]


def _lone_tags(unit: BrillUnit) -> Iterator[Finding]:
    known = unit.context.known()
    return lone_tags(unit, ((rule.new.text, rule.new.span) for rule in unit.section.rules if known), known)


_TAGGER = "@lexicon\nthe : DT\nto : TO\nruns : VBZ\n* : NN\n\n@brill\n"

_CODES = [
    documented(
        "dead-rule",
        "warning",
        reason="""A rule needs a tag that no word can have at that point: the tagger above tags every word, and neither
        it nor an earlier rule gives that tag.""",
        bad=_TAGGER + "VBX > NN if tag[-1] = DT",
        good=_TAGGER + "VBZ > NN if tag[-1] = DT",
    ),
    documented(
        "contradiction",
        "warning",
        reason="A rule asks things of one word that exclude each other, or asks for a word beyond the sentence.",
        bad=_TAGGER + "NN > VB if tag[-1] = TO and tag[-1] = DT",
        good=_TAGGER + "NN > VB if tag[-1] = TO | DT",
    ),
    documented(
        "no-change",
        "warning",
        reason="Every word that the rule matches already has the tag that it gives.",
        bad=_TAGGER + "NN > NN if tag[-1] = TO",
        good=_TAGGER + "NN > VB if tag[-1] = TO",
    ),
    documented(
        "shadowed-rule",
        "warning",
        reason="An earlier rule changes every word that this one matches, and no rule between can make a new match.",
        bad=_TAGGER + "NN > VB if tag[-1,-2] = TO\nNN > JJ if tag[-1] = TO and tag[1] = DT",
        good=_TAGGER + "NN > JJ if tag[-1] = TO and tag[1] = DT\nNN > VB if tag[-1,-2] = TO",
    ),
    documented(
        "undone-rule",
        "warning",
        reason="A later rule gives every word that this one changes its old tag back, before any rule has seen it.",
        bad=_TAGGER + "NN > VB if tag[-1] = TO\nVB > NN if tag[-1,-2] = TO",
        good=_TAGGER + "NN > VB if tag[-1] = TO\nVB > NN if word[0] = school",
    ),
]

CHECKS = [
    *from_analysis(_analyse, [*_CODES, *(entry for entry in SHARED if entry.code != "contradiction")]),
    LONE_TAG.using(_lone_tags),
]
