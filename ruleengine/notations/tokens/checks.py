"""Lint checks of @tokens."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.model.diagnostics import Span
from ruleengine.model.text import lower
from ruleengine.notations.tokens.stage import TokensStage
from ruleengine.notations.tokens.syntax import KeepRule, SplitRule
from ruleengine.notations.tokens.words import Split, WordRules

TokensUnit = Unit[KeepRule | SplitRule, TokensStage]


def _single_splits(unit: TokensUnit) -> set[Span]:
    """A rule for a whole set may lose one member and still fire."""
    return {rule.span for rule in unit.section.rules if isinstance(rule, SplitRule) and rule.token.kind != "set"}


@check(
    "duplicate-rule",
    reason="A word or expression is kept twice. The second changes nothing, and may stand where another was meant.",
    bad="@tokens\nkeep Mr. Dr. Mr.",
    good="@tokens\nkeep Mr. Dr. Mrs.",
)
def _kept_twice(unit: TokensUnit) -> Iterator[Finding]:
    seen: dict[tuple[bool, str], Span] = {}
    for rule in unit.section.rules:
        for kind, text, span in rule.items if isinstance(rule, KeepRule) else ():
            if kind != "set" and (first := seen.setdefault((kind == "regex", text), span)) != span:
                yield Finding(
                    span, f"{unit.bench.excerpt(span)} is already kept on {first.seen_from(span)}", related=first
                )


@check(
    "shadowed-rule",
    reason="An earlier rule splits the same token, and a token is split only once.",
    bad="@tokens\nsplit du ==> de le\nsplit du ==> de la",
    good="@tokens\nsplit du ==> de le\nsplit des ==> de les",
)
def _split_twice(unit: TokensUnit) -> Iterator[Finding]:
    seen: dict[tuple[bool, str], Split] = {}
    own = _single_splits(unit)
    for split in unit.stage.words.splits:
        first = seen.setdefault((bool(split.words), lower(split.text) if split.words else split.text), split)
        if first.rule != split.rule and split.rule in own:
            message = (
                f"this rule can never fire: the one on {first.rule.seen_from(split.rule)} splits {split.text} first"
            )
            yield Finding(
                split.rule, message, "remove one of the two", related=first.rule, fix=removal(split.rule, safe=True)
            )


@check(
    "dead-rule",
    reason="""`split` divides one token as the default splitting makes it. A text that is several tokens already never
    meets the rule.""",
    bad='@tokens\nsplit "w/o" ==> with out',
    good="@tokens\nsplit without ==> with out",
)
def _never_one_token(unit: TokensUnit) -> Iterator[Finding]:
    own = _single_splits(unit)
    for split in unit.stage.words.splits:
        if split.words and split.rule in own:
            alone = WordRules((), (split,))
            if not any(word.rule for text in (split.text, lower(split.text)) for word in alone.words_in(text)):
                parts = " ".join(word.form for word in alone.words_in(split.text))
                message = f"this rule can never fire: {split.text} is several tokens already ({parts})"
                yield Finding(split.rule, message, "change those words with @rewrite", fix=removal(split.rule))


CHECKS = [_kept_twice, _split_twice, _never_one_token]
