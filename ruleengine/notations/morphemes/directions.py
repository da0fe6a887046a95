"""The lint check for a flipped `>` or `<` that still leaves the morpheme some words to be part of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ruleengine.algorithms.categories import Atom, Functor
from ruleengine.algorithms.transducer.lexicon import Kind
from ruleengine.framework.checks import Finding, Unit, check
from ruleengine.model.diagnostics import Span
from ruleengine.notations.morphemes.stage import MorphemesStage
from ruleengine.notations.morphemes.syntax import MorphemeRule

_VERBS = "@morphemes words=verb\n'ed' = tns\n'walk' = verb>tns\n'talk' = verb>tns\n"
_SIDES = {True: "after", False: "before"}


def _wants(kind: Kind) -> Iterator[tuple[str, bool, bool]]:
    """Each atom, whether it is to follow, and whether it is an affix rather than the stem that an affix joins."""
    category, is_affix = kind.category, kind.stem or kind.empty
    while isinstance(category, Functor):
        if isinstance(category.argument, Atom):
            yield category.argument.name, category.rightward, is_affix
        category, is_affix = category.result, True


@check(
    "lone-direction",
    "notice",
    reason="""One rule wants a class of morphemes on one side, and two or more others want it on the other. The same
    affixes would then be prefixes of some words and suffixes of the rest.""",
    bad=_VERBS + "'jump' = verb<tns",
    good=_VERBS + "'jump' = verb>tns",
)
def lone_direction(unit: Unit[MorphemeRule, MorphemesStage]) -> Iterator[Finding]:
    lexicon, rules = unit.stage.lexicon, unit.stage.sources.rules
    wanting: dict[tuple[str, bool], set[Span]] = defaultdict(set)
    as_affix: dict[tuple[str, bool], set[Span]] = defaultdict(set)
    for kind, entries in zip(lexicon.kinds, lexicon.by_kind, strict=True):
        # Entries are in the order of the files, so the ends show whether they come from more than one rule.
        spans = {rules[entry] for entry in (*entries[:1], *entries[-1:])}
        for name, follows, is_affix in _wants(kind):
            wanting[name, follows] |= spans
            if is_affix:
                as_affix[name, follows] |= spans
    for (name, follows), spans in wanting.items():
        others = as_affix[name, not follows]
        if len(spans) == 1 and len(others) > 1 and name not in lexicon.words:
            [span], other = spans, min(others)
            message = f"only this rule puts {name} {_SIDES[follows]} it; the others put it {_SIDES[not follows]}"
            yield Finding(span, message, f"did you mean {'<' if follows else '>'}{name}?", related=other)
