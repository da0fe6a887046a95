"""Lint checks of @chunks."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice

from ruleengine.framework.checks import Finding, Trial, Unit, check, documented, from_analysis, removal
from ruleengine.framework.pattern_checks import (
    PATTERN_CODES,
    macro_names,
    never_matching,
    redundant_alternatives,
    required,
    shortest,
    tests_of,
    unused_macros,
)
from ruleengine.framework.references import name_checks
from ruleengine.framework.slips import LONE_TAG, lone_tags
from ruleengine.matching.conditions import AllOf, Is, Not, any_of, leaves
from ruleengine.matching.logic import Domain, Example, can_match, includes, matches_wherever, satisfiable, value_of
from ruleengine.matching.logic.covering import keys_of
from ruleengine.matching.steps import Step
from ruleengine.notations.chunks.stage import ChunksStage, Rule
from ruleengine.notations.chunks.syntax import ChunkRule
from ruleengine.syntax.nodes import Macro
from ruleengine.syntax.quoting import spelled

ChunksUnit = Unit[ChunkRule | Macro, ChunksStage]

_MOST_RIVALS = 12
_A_PHRASE = Not(Is("label", frozenset([""])))


def _domain(unit: ChunksUnit) -> Domain:
    return unit.flow.after(unit.stage.signature, replacing=False).domain(phrases=True)


class _Rivals:
    """Finds the earlier rules that may match in a sentence, by the rarest test that each cannot do without."""

    def __init__(self, cascade: Sequence[Rule]) -> None:
        options = [[keys for test in required(rule.matcher.body) for keys in keys_of(test)] for rule in cascade]
        frequency = Counter(key for sets in options for keys in sets for key in keys)
        self.cascade, self.requires = cascade, options
        self.index: dict[tuple[str, str] | None, list[int]] = defaultdict(list)
        for number, sets in enumerate(options):
            for key in min(sets, key=lambda keys: sum(map(frequency.__getitem__, keys)), default=None) or [None]:
                self.index[key].append(number)
        self.attributes = {name for name, _ in frequency}

    def before(self, later: int, example: Example) -> list[int]:
        tokens = list(map(value_of, example.tokens))
        keys = {None, *((name, token(name)) for token in tokens for name in self.attributes)}
        lists = (self.index.get(key, []) for key in keys)
        found = {number for numbers in lists for number in numbers[: bisect_left(numbers, later)]}
        possible = sorted(number for number in found if not any(map(keys.isdisjoint, self.requires[number])))
        everywhere = set(range(len(tokens) + 1))
        fitting = (number for number in possible if _ends(self.cascade[number].matcher.body, everywhere, tokens))
        return list(islice(fitting, _MOST_RIVALS))


def _ends(step: Step, starts: set[int], tokens: Sequence[Callable[[str], str]]) -> set[int]:
    """Where matches from these places may end. Edges and upper counts are not looked at: a proof follows."""
    if step.kind == "test":
        return {at + 1 for at in starts if at < len(tokens) and step.condition.holds(tokens[at])}
    if step.kind == "...":
        return set(range(min(starts, default=len(tokens) + 1), len(tokens) + 1))
    if step.kind == "choice":
        return set().union(*(_ends(part, starts, tokens) for part in step.parts))
    if step.kind != "repeat":
        return reduce(lambda places, part: _ends(part, places, tokens), step.parts, starts)
    reached, fresh = set() if step.least else set(starts), starts
    while fresh := _ends(step.parts[0], fresh, tokens) - reached:
        reached |= fresh
    return reached


class _Shadows:
    def __init__(self, unit: ChunksUnit) -> None:
        self.stage, self.domain = unit.stage, _domain(unit)
        labels = unit.flow.after(unit.stage.signature).given.get("label")
        self.made_phrase = _A_PHRASE if labels is None or "label" in unit.flow.fed else Is("label", labels)

    def may_be_refused(self, rule: Rule) -> bool:
        """Whether a match may be a lone phrase, which is not wrapped in a label that it already has."""
        tests = any_of(step.condition for step in rule.matcher.body.walk() if step.kind == "test")
        return (
            shortest(rule.matcher.body) < 2 and not satisfiable(AllOf((tests, self.made_phrase)), self.domain).refuted
        )

    def hides(self, earlier: int, later: int) -> bool:
        first, second = self.stage.cascade[earlier], self.stage.cascade[later]
        if self.stage.repeat and not self.may_be_refused(first):
            return matches_wherever([first.matcher], second.matcher, self.domain).proved
        if first.label != second.label and self.may_be_refused(first) and self.may_be_refused(second):
            return False
        if not self.stage.repeat:
            # The first rule has had its one pass, so the phrases made since must offer the second nothing new.
            made = Is("label", frozenset(rule.label for rule in self.stage.cascade[earlier:later]))
            sees_them = not satisfiable(AllOf((any_of(tests_of(second.matcher)), made)), self.domain).refuted
            if (
                sees_them
                or any(step.kind == "..." for step in second.matcher.body.walk())
                or first.matcher.environments
            ):
                return False
        return includes(first.matcher, second.matcher, self.domain).proved

    def together(self, rivals: _Rivals, later: int, example: Example) -> list[int]:
        """Earlier rules that between them leave this one nothing. Each sentence that escapes them names more."""
        cascade, team = self.stage.cascade, list[int]()
        while self.stage.repeat and len(team) < _MOST_RIVALS:
            more = [
                at for at in rivals.before(later, example) if at not in team and not self.may_be_refused(cascade[at])
            ]
            if not more:
                break
            team = sorted(team + more)
            verdict = matches_wherever([cascade[at].matcher for at in team], cascade[later].matcher, self.domain)
            if verdict.witness is None:
                return team if verdict.proved else []
            example = verdict.witness
        return []


def _shadowed(unit: ChunksUnit, shadows: _Shadows, rivals: _Rivals, later: int, example: Example) -> Finding | None:
    cascade, rule = unit.stage.cascade, unit.stage.cascade[later]
    alone = next(([number] for number in rivals.before(later, example) if shadows.hides(number, later)), None)
    winners = [cascade[number].span for number in alone or shadows.together(rivals, later, example)]
    if not winners:
        return None

    def shows(trial: Trial) -> bool:
        return not trial.trace.uses[rule.span] and any(trial.trace.uses[winner] for winner in winners)

    who = " or ".join(winner.seen_from(rule.span) for winner in winners)
    message = f"this rule can never fire: wherever it matches, the rule on {who} goes first"
    hint = f"move it above {winners[0].seen_from(rule.span)}, or remove it"
    return Finding(
        rule.span, message, hint, unit.inspector.witness(example.tokens, shows), winners[0], removal(rule.span)
    )


def _analyse(unit: ChunksUnit) -> list[tuple[str, Finding]]:
    cascade, shadows = unit.stage.cascade, _Shadows(unit)
    rivals, found = _Rivals(cascade), []
    for number, rule in enumerate(cascade):
        example = can_match(rule.matcher, shadows.domain).witness
        if example is None:
            found.append(never_matching(rule.matcher, rule.span, shadows.domain))
        elif finding := _shadowed(unit, shadows, rivals, number, example):
            found.append(("shadowed-rule", finding))
    redundant = redundant_alternatives([rule.matcher for rule in cascade], shadows.domain)
    return [*filter(None, found), *(("redundant-alternative", finding) for finding in redundant)]


_SHADOWED = documented(
    "shadowed-rule",
    "warning",
    reason="""In every sentence in which this rule matches, an earlier one matches too. The first rule that matches is
    applied and the search starts again, so this one never has its turn.""",
    bad="@chunks\nNP = DT? JJ* NN\nNAME = DT JJ NN",
    good="@chunks\nNAME = DT JJ NN\nNP = DT? JJ* NN",
)


@check(
    "circular-label",
    reason="""Every rule for a label needs a phrase that only such rules can make, so none is ever built from plain
    text. Nothing is reported if no tagger stands above, since the label may then be a tag of the input.""",
    bad="@lexicon\nof : IN\n* : NN\n\n@chunks\nPP = IN NP\nNP = NP PP",
    good="@lexicon\nof : IN\n* : NN\n\n@chunks\nNP = NN+\nPP = IN NP\nNP = NP PP",
)
def _circular_labels(unit: ChunksUnit) -> Iterator[Finding]:
    flow, cascade = unit.flow, unit.stage.cascade
    tags = {column: flow.expected(column) for column in ("xpos", "upos") if column in flow.given}
    made = flow.given.get("label", frozenset())
    if not tags or None in tags.values() or made is None or flow.fed:
        return
    base = {column: tags.get(column) or frozenset() for column in ("xpos", "upos")}
    waiting = list(cascade)
    while started := {rule.label for rule in waiting if not can_match(rule.matcher, {**base, "label": made}).refuted}:
        made, waiting = made | started, [rule for rule in waiting if rule.label not in started]
    stuck = {rule.label for rule in waiting}
    for rule in waiting:
        named = (
            leaf.strings for test in required(rule.matcher.body) for leaf in leaves(test) if leaf.attribute == "label"
        )
        if rule.label in stuck and any(rule.label in labels for labels in named):
            stuck.remove(rule.label)
            message = f"no rule can make the first {spelled(rule.label)}, so only annotated input can start this one"
            yield Finding(rule.span, message, f"add a rule that builds {spelled(rule.label)} from tokens")


def _lone_labels(unit: ChunksUnit) -> Iterator[Finding]:
    labels = ((rule.label.text, rule.label.span) for rule in unit.section.rules if isinstance(rule, ChunkRule))
    return lone_tags(unit, labels, unit.flow.given.get("label") or ())


CHECKS = [
    *from_analysis(_analyse, [_SHADOWED, *PATTERN_CODES]),
    unused_macros,
    _circular_labels,
    LONE_TAG.using(_lone_labels),
    *name_checks(own=macro_names),
    documented(
        "misread-pattern",
        "warning",
        reason="""After `=`, a pattern in quotes is one word, and the dot of `(AT|D.).` is a token of its own. Both have
        their other meaning after a colon.""",
        bad="@chunks\n'noun' = 'NN.'",
        good="@chunks\n'noun': 'NN.'",
    ),
    documented(
        "macro-cycle",
        reason="Macros use each other in a circle. A rule with `=` may use its own label; a macro can only repeat.",
        bad="@chunks\nnouns := NN nouns?\nNP = DT nouns",
        good="@chunks\nnouns := NN+\nNP = DT nouns",
    ),
]
