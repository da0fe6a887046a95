"""Lint checks for @morphemes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from ruleengine.algorithms import categories
from ruleengine.algorithms.categories import Functor
from ruleengine.algorithms.transducer.derivable import Derivable
from ruleengine.algorithms.transducer.network import expansions
from ruleengine.algorithms.transducer.samples import shortest
from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.model.diagnostics import LimitError, Span, did_you_mean
from ruleengine.notations.morphemes.directions import lone_direction
from ruleengine.notations.morphemes.stage import MorphemesStage
from ruleengine.notations.morphemes.syntax import MorphemeRule

MorphemesUnit = Unit[MorphemeRule, MorphemesStage]
# An expression that ends so only fits stems of two letters or more.
_TWO_LETTERS = re.compile(r"(?:^|[*+?\])])[^\W\d_]{2,}$")
_AMBIGUITY_TRIES = 50_000
_VERBS = "@morphemes words=verb\n'walk', 'go' = verb>tns\n'ed' = tns[Tense=Past]\n"


def _derivable(unit: MorphemesUnit) -> Derivable:
    return Derivable(unit.stage.lexicon)


def _rules_of(stage: MorphemesStage, kinds: set[int]) -> Iterator[tuple[Span, int]]:
    """The rules with morphemes of these kinds, each with one such kind; of a table, only the first row of a kind."""
    seen: set[object] = set()
    for entry, kind in enumerate(stage.lexicon.kind_of) if kinds else ():
        if kind in kinds:
            span = stage.sources.rules[entry]
            if (key := kind if span.file.lower().endswith((".tsv", ".csv")) else span) not in seen:
                seen.add(key)
                yield span, kind


def _why_unusable(stage: MorphemesStage, kind: int) -> tuple[str, str]:
    category = stage.lexicon.kinds[kind].category
    made = {categories.innermost(other.category).name for other in stage.lexicon.kinds}
    wanted = {name for other in stage.lexicon.kinds for name in _wanted(other.category)} | set(stage.lexicon.words)
    for name in _wanted(category):
        if name not in made:
            return f"nothing makes the {name} that it wants", did_you_mean(name, made)
    if (result := categories.innermost(category).name) not in wanted:
        return f"{result} is no word, and no morpheme wants it", did_you_mean(result, wanted)
    if stage.lexicon.kinds[kind].shape in stage.lexicon.neighbours.usable():
        return "its features unify with no neighbour's", "compare its features with those that its neighbours ask for"
    return "its category combines to no word", "check the directions of > and <, here and in its neighbours"


def _wanted(category: categories.Category) -> list[str]:
    if not isinstance(category, Functor):
        return []
    return [categories.innermost(category.argument).name, *_wanted(category.result)]


@check(
    "dead-rule",
    reason="""A morpheme can be part of no word, because nothing makes what it wants, nothing wants what it makes, or
    its features never unify. Or a listed form names morphemes that never stand together.""",
    bad=_VERBS + "'ing' = tsn",
    good=_VERBS + "'ing' = tns",
)
def dead(unit: MorphemesUnit) -> Iterator[Finding]:
    stage = unit.stage
    for span, kind in _rules_of(stage, unit.shared(_derivable).unusable_kinds()):
        cause, hint = _why_unusable(stage, kind)
        category = categories.show(stage.lexicon.kinds[kind].category, "><", features=True)
        yield Finding(span, f"a morpheme of the category {category} can be part of no word: {cause}", hint)
    inventory = stage.morphology.inventory
    for listed, span in zip(stage.lexicon.listed, stage.sources.listed, strict=True):
        if not expansions(inventory, stage.morphology.tactics, listed):
            unknown = [form for form, _ in listed.run if not inventory.known(form) and not inventory.guessed(form)]
            cause = f"there is no morpheme '{unknown[0]}'" if unknown else "no word has these morphemes in a row"
            hint = did_you_mean(unknown[0], stage.lexicon.forms) if unknown else "check their order and their features"
            yield Finding(span, f"this listed form is never used: {cause}", hint)


@check(
    "silent-cycle",
    reason="""Empty morphemes can be added to a word again and again. At most three in a row are tried, so analysis
    ends, but words get several analyses that differ in nothing that is written.""",
    bad=_VERBS + "'' = tns>tns",
    good=_VERBS + "'' = tns",
)
def silent_cycle(unit: MorphemesUnit) -> Iterator[Finding]:
    for span, _ in _rules_of(unit.stage, unit.shared(_derivable).silent_cycles()):
        hint = "give what it makes another category or feature than what it wants"
        yield Finding(span, "this empty morpheme is on a cycle, so it can be added to a word again and again", hint)


@check(
    "duplicate-rule",
    reason="A morpheme or a listed form is given twice in the same way, which adds nothing.",
    bad=_VERBS + "'walk' = verb>tns",
    good=_VERBS + "'talk' = verb>tns",
)
def duplicate(unit: MorphemesUnit) -> Iterator[Finding]:
    lexicon, sources = unit.stage.lexicon, unit.stage.sources
    first: dict[object, int] = {}
    sizes: Counter[Span] = Counter()
    for entry, (form, kind) in enumerate(zip(lexicon.forms, lexicon.kind_of, strict=True)):
        earlier = first.setdefault((form, kind, lexicon.lemmas.get(entry), lexicon.guesses.get(entry)), entry)
        if earlier != entry:
            sizes = sizes or Counter(sources.rules)
            span, other = sources.forms[entry], sources.forms[earlier]
            fix = removal(span) if sizes[span] == 1 else None
            yield Finding(span, f"this morpheme repeats {other.seen_from(span)}", "remove it", related=other, fix=fix)
    for number, listed in enumerate(lexicon.listed):
        if (earlier := first.setdefault(listed, number)) != number:
            span, other = sources.listed[number], sources.listed[earlier]
            yield Finding(span, f"this form repeats {other.seen_from(span)}", related=other, fix=removal(span, True))


@check(
    "shadowed-rule",
    reason="Among guessed stems of one category the first that fits decides, so `*` must come last.",
    bad=_VERBS + "* = verb>tns\n/[a-z][a-z]+ize/ = verb[Origin=Greek]>tns",
    good=_VERBS + "/[a-z][a-z]+ize/ = verb[Origin=Greek]>tns\n* = verb>tns",
)
def shadowed_guess(unit: MorphemesUnit) -> Iterator[Finding]:
    lexicon, rules = unit.stage.lexicon, unit.stage.sources.rules
    catch_all: dict[int, int] = {}
    for entry, pattern in lexicon.guesses.items():
        shape = lexicon.kinds[lexicon.kind_of[entry]].shape
        if not pattern:
            catch_all.setdefault(shape, entry)
        elif shape in catch_all and "|" not in pattern and _TWO_LETTERS.search(pattern):
            span, other = rules[entry], rules[catch_all[shape]]
            message = f"the * on {other.seen_from(span)} takes every stem of two letters or more before this guess"
            yield Finding(span, message, "move the * below it", related=other)


@check(
    "unknown-feature",
    reason="The option citation, hide or gather names a feature that no morpheme has, so it does nothing.",
    bad=_VERBS.replace("verb\n", "verb citation=[Tense=Pats]\n", 1),
    good=_VERBS.replace("verb\n", "verb citation=[Tense=Past]\n", 1),
)
def unknown_feature(unit: MorphemesUnit) -> Iterator[Finding]:
    stage = unit.stage
    pairs = {pair for kind in stage.lexicon.kinds for pair in kind.features}
    names = {name for name, _ in pairs}
    for name, value in stage.lexicon.citation:
        if (name, value) not in pairs and value != "no" and stage.signature.values.get(name, ()) is not None:
            hint = did_you_mean(f"{name}={value}", map("=".join, pairs))
            yield Finding(unit.section.span_of("citation"), f"no morpheme has {name}={value}", hint)
    for option, listed in (("hide", stage.hidden), ("gather", set(stage.lexicon.gathered))):
        for name in sorted(listed - names):
            yield Finding(
                unit.section.span_of(option), f"no morpheme has the feature {name}", did_you_mean(name, names)
            )


@check(
    "ambiguity",
    "notice",
    reason="A word has two analyses. Words are tried from the shortest up, and the first such word is shown.",
    bad=_VERBS + "'ed' = tns[Form=Participle]",
    good=_VERBS + "'en' = tns[Form=Participle]",
    ambiguity=True,
)
def ambiguous(unit: MorphemesUnit) -> Iterator[Finding]:
    stage = unit.stage
    try:
        for word in shortest(stage.morphology, _AMBIGUITY_TRIES):
            for spelling in stage.morphology.spellings(word.morphs, word.reading.features):
                analyses = stage.morphology.exact(spelling)
                readings = list(dict.fromkeys(map(stage.chooser.candidate, analyses)))
                if len(readings) > 1:
                    both = " and ".join(
                        f"{'+'.join(filter(None, one.morphs))}:{one.category}[{one.feats}]" for one in readings[:2]
                    )
                    span = stage.sources.rules[word.morphs[-1].entry]
                    yield Finding(span, f"{spelling} has {len(readings)} analyses, among them {both}", witness=spelling)
                    return
    except LimitError:
        return


CHECKS = [
    dead,
    lone_direction,
    silent_cycle,
    duplicate,
    shadowed_guess,
    unknown_feature,
    ambiguous,
    documented(
        "unknown-category",
        "warning",
        reason="The option words, stems or parts names a category that no morpheme has.",
        bad=_VERBS.replace("words=verb", "words=verb,nuon") + "'dog' = noun",
        good=_VERBS.replace("words=verb", "words=verb,noun") + "'dog' = noun",
    ),
]
