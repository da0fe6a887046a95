"""Lint checks of @senses."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.matching.conditions import Condition
from ruleengine.matching.logic import implies
from ruleengine.matching.steps import single_condition
from ruleengine.model.diagnostics import Span
from ruleengine.notations.senses.stage import SensesStage
from ruleengine.notations.senses.syntax import SenseRule

SensesUnit = Unit[SenseRule, SensesStage]

_BANKS = "@thesaurus\nbank.1 < institution\nbank.2 < slope\n\n"
_MOST_COMPARED = 200


@check(
    "shadowed-rule",
    reason="The first line that fits a word wins, and an earlier one with no context fits all that this one does.",
    bad=f"{_BANKS}@senses\nbank ==> bank.1\nbank ==> bank.2 if river _",
    good=f"{_BANKS}@senses\nbank ==> bank.2 if river _\nbank ==> bank.1",
)
def shadowed_lines(unit: SensesUnit) -> Iterator[Finding]:
    general: list[tuple[Condition, Span]] = []
    for override in unit.stage.overrides:
        if (test := single_condition(override.matcher.body)) is None:
            continue
        for other, span in general[-_MOST_COMPARED:]:
            if implies(test, other).proved:
                message = f"this line can never fire: the one on {span.seen_from(override.span)} always fits first"
                yield Finding(
                    override.span, message, "move it above that one", related=span, fix=removal(override.span)
                )
                break
        if not override.matcher.environments:
            general.append((test, override.span))


@check(
    "foreign-sense",
    reason="A line gives a word a sense that the thesaurus lists only for other words.",
    bad=f"{_BANKS}@senses\nslope ==> bank.1",
    good=f"{_BANKS}@senses\nbank ==> bank.1",
)
def foreign_senses(unit: SensesUnit) -> Iterator[Finding]:
    thesaurus = unit.stage.thesaurus
    for rule, override in zip(unit.section.rules, unit.stage.overrides, strict=True):
        word = rule.target.primary
        if word and word.kind in ("name", "string") and not word.text.isupper() and not rule.target.negated:
            own = thesaurus.senses(word.text)
            # `banks` may be listed, and still be the plural of `bank`.
            related = any(word.text.lower().startswith(thesaurus.word_of(sense)[:-1]) for sense in override.senses)
            if own and not related:
                hint = f"its senses are {', '.join(thesaurus.keys[sense] for sense in own[:12])}"
                if set(own).isdisjoint(override.senses):
                    yield Finding(rule.sense.span, f"{rule.sense.text} is not a sense of {word.text}", hint)


@check(
    "no-glosses",
    reason="Lesk's method compares glosses with the sentence. With none, every word gets its first sense.",
    bad=f"{_BANKS}@senses method=lesk",
    good='@thesaurus\nbank.1 : "it lends money"\nbank.2 : "land by a river"\n\n@senses method=lesk',
)
def no_glosses(unit: SensesUnit) -> Iterator[Finding]:
    thesaurus = unit.stage.thesaurus
    if unit.section.options["method"] == "lesk" and not any(thesaurus.glosses) and not any(thesaurus.examples):
        yield Finding(
            unit.section.span_of("method"), "the thesaurus has no glosses", 'add some: bank.1 : "sloping land"'
        )


CHECKS = [
    shadowed_lines,
    foreign_senses,
    no_glosses,
    documented(
        "unknown-sense",
        reason="A line names a sense that the thesaurus above does not have, or a word that has several.",
        bad=f"{_BANKS}@senses\nbank ==> bank.3",
        good=f"{_BANKS}@senses\nbank ==> bank.2",
    ),
    documented(
        "no-thesaurus",
        reason="The senses that `@senses` chooses among are those of a `@thesaurus` above it.",
        bad="@senses",
        good=f"{_BANKS}@senses",
    ),
]
