"""Lint checks of @tokens."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.framework.pattern_checks import unused_macros
from ruleengine.model.diagnostics import Span
from ruleengine.model.text import lower
from ruleengine.notations.tokens.stage import TokensStage
from ruleengine.notations.tokens.syntax import EndRule, KeepRule, SplitRule, TokenRule
from ruleengine.notations.tokens.words import NO_GUARD, Split, WordRules

TokensUnit = Unit[TokenRule, TokensStage]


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
        for kind, text, span in rule.items if isinstance(rule, KeepRule) and not rule.contexts else ():
            if kind != "set" and (first := seen.setdefault((kind == "regex", text), span)) != span:
                yield Finding(
                    span, f"{unit.inspector.excerpt(span)} is already kept on {first.seen_from(span)}", related=first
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
    for split in (split for split in unit.stage.words.splits if split.guard == NO_GUARD):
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
            alone = WordRules((), (split._replace(guard=NO_GUARD),))
            if not any(word.rule for text in (split.text, lower(split.text)) for word in alone.words_in(text)):
                parts = " ".join(word.form for word in alone.words_in(split.text))
                message = f"this rule can never fire: {split.text} is several tokens already ({parts})"
                yield Finding(split.rule, message, "change those words with @rewrite", fix=removal(split.rule))


@check(
    "dead-rule",
    reason="""A sentence rule has no effect if a later one has the same contexts, as the last that fits decides, or if
    each line is a sentence.""",
    bad='@tokens\nend if ":" _\nnever end if ":" _',
    good='@tokens\nend if ":" _\nnever end if ":" _ [shape=x]',
)
def _overruled(unit: TokensUnit) -> Iterator[Finding]:
    later: dict[str, Span] = {}
    for rule in (rule for rule in reversed(unit.section.rules) if isinstance(rule, EndRule)):
        contexts = " ".join(unit.inspector.excerpt(rule.span).partition("end")[2].split())
        if unit.stage.by_line:
            yield Finding(rule.span, "this rule can never fire: each line is a sentence", "remove sentences=lines")
        elif (last := later.setdefault(contexts, rule.span)) != rule.span:
            message = f"this rule has no effect: the one on {last.seen_from(rule.span)} has the same contexts"
            yield Finding(rule.span, message, "remove one of the two", related=last, fix=removal(rule.span))


_UNSEEN_SPACE = documented(
    "unseen-space",
    "warning",
    reason="""An expression of `keep`, `split` or `cut` is given the characters between two spaces, so a part of it
    that asks for white space, as a lookahead to the next word does, never matches.""",
    bad="@tokens\nkeep /No\\.(?=\\s+[0-9])/",
    good="@tokens\nkeep No. if _ [shape=d]",
)

CHECKS = [_kept_twice, _split_twice, _never_one_token, _overruled, _UNSEEN_SPACE, unused_macros]
