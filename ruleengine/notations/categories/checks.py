"""The lint checks of @categories."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ruleengine.algorithms import categories
from ruleengine.algorithms.categories import Category, Functor
from ruleengine.algorithms.parsing import combinatory, generation, graphs
from ruleengine.algorithms.parsing.combinatory import Combiner, Derivations, Items
from ruleengine.algorithms.parsing.forest import Bounds, TooLarge
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.algorithms.parsing.results import has_several_parses, listed
from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.model.diagnostics import did_you_mean
from ruleengine.notations.categories.stage import CategoriesStage
from ruleengine.notations.categories.syntax import Rule

CategoriesUnit = Unit[Rule, CategoriesStage]

_SENTENCES_TRIED = 2000
_LONGEST_TRIED = 30
_PAIRS_TRIED = 6000
_PAIRS_FOR_EACH_CATEGORY = 4
_TOY = "@categories\nTodd = np\nsleeps = s\\np\n"


def _as_grammar(unit: CategoriesUnit) -> tuple[Grammar, list[Category]] | None:
    try:
        return combinatory.as_grammar(unit.stage.combiner, Bounds())
    except TooLarge:
        return None


def _not_combined(combiner: Combiner, most_pairs: int) -> set[Category] | None:
    """The entries that are in no derivation of a goal, or None if there are too many combinations to tell."""
    try:
        grammar, lexical = combinatory.as_grammar(combiner, Bounds(), most_pairs)
    except TooLarge:
        return None
    return {each for terminal, each in enumerate(lexical, grammar.nonterminals) if terminal not in grammar.useful}


def _signed_atoms(category: Category, given: bool = True) -> Iterator[tuple[str, bool]]:
    if isinstance(category, Functor):
        yield from _signed_atoms(category.result, given)
        yield from _signed_atoms(category.argument, not given)
    elif not categories.is_variable(category):
        yield category.name, given


def _unbalanced(lexical: list[Category], goals: tuple[Category, ...]) -> set[Category]:
    """In a sentence each atom is given as often as it is wanted (van Benthem's count invariant)."""
    signs = {each: set(_signed_atoms(each)) for each in lexical}
    present = {sign for goal in goals for sign in _signed_atoms(goal, given=False)}.union(*signs.values())
    return {each for each in lexical if any((name, not given) not in present for name, given in signs[each])}


def _unusable(combiner: Combiner, lexical: list[Category]) -> set[Category]:
    """Composition and raising multiply the combinations, so they are tried only where application leaves a doubt."""
    most_pairs = _PAIRS_TRIED + _PAIRS_FOR_EACH_CATEGORY * len(lexical)
    if ">" in combiner.combinators and not combiner.only_applies:
        unbalanced = _unbalanced(lexical, combiner.goals)
        if _not_combined(replace(combiner, combinators=(">", "<")), most_pairs) == unbalanced:
            return unbalanced
    unusable = _not_combined(combiner, most_pairs)
    return _unbalanced(lexical, combiner.goals) if unusable is None else unusable


def _cause(category: Category, made: set[str], wanted: set[str]) -> tuple[str, str]:
    """A fault that lies in this entry itself, if its atoms show one, with a suggestion."""
    name = categories.innermost(category).name
    while isinstance(category, Functor):
        argument = categories.innermost(category.argument).name
        if argument not in made and argument[0] != "?":
            return f"no entry makes {argument}", did_you_mean(argument, made)
        category = category.result
    return (
        ("", "") if name in wanted else (f"no entry wants {name}, and it is not the goal", did_you_mean(name, wanted))
    )


@check(
    "unusable-entry",
    reason="""A category can be part of no sentence: nothing gives what it wants, or nothing wants what it gives. This
    is proved by combining all the categories of the section in every way.""",
    bad=_TOY + "writes = (s\\np)/pn",
    good=_TOY + "writes = (s\\np)/np",
)
def unusable_entry(unit: CategoriesUnit) -> Iterator[Finding]:
    combiner = unit.stage.combiner
    lexical = list(dict.fromkeys(combiner.entries))
    if not (unusable := _unusable(combiner, lexical)):
        return
    has_sentences = len(unusable) < len(lexical)
    parts = graphs.reachable(lexical, lambda each: (each.result, each.argument) if isinstance(each, Functor) else ())
    arguments = [part.argument for part in parts if isinstance(part, Functor)]
    made = {categories.innermost(each).name for each in lexical}
    wanted = {atom.name for each in (*arguments, *combiner.goals) for atom in categories.atoms(each)}
    causes = {category: _cause(category, made, wanted) for category in unusable}
    if not has_sentences:
        goals = listed(categories.show(goal, features=True) for goal in combiner.goals)
        hint = "check goal= and combine=, and the direction of each slash"
        yield Finding(unit.section.span_of("goal"), f"no sequence of these words makes {goals}", hint)
    for entry, category in enumerate(combiner.entries):
        if category in unusable and (has_sentences or causes[category][0]):
            cause, hint = causes[category]
            message = f"{categories.show(category, features=True)} can be part of no sentence"
            hint = hint or "check its slashes and features, or add the entries that it needs"
            yield Finding(unit.stage.entry_spans[entry], f"{message}: {cause}" if cause else message, hint)


@check(
    "duplicate-rule",
    reason="A word is given the same category twice. It counts once.",
    bad=_TOY + "Todd = np",
    good=_TOY + "Ann = np",
)
def duplicate_entry(unit: CategoriesUnit) -> Iterator[Finding]:
    stage = unit.stage
    single = {rule.span for rule in unit.section.rules if len(rule.words) == len(rule.categories) == 1}
    for word, entries in stage.lexicon.items():
        firsts: dict[object, int] = {}
        for place, entry in enumerate(entries):
            first = firsts.setdefault((stage.combiner.entries[entry], stage.meanings[entry : entry + 1]), place)
            if first != place:
                span, earlier = stage.rule_spans[entry], stage.rule_spans[entries[first]]
                message = f"{word} already has this category on {earlier.seen_from(span)}"
                fix = removal(span, True) if span in single else None
                yield Finding(span, message, "remove one of the two", related=earlier, fix=fix)


@check(
    "ambiguity",
    "notice",
    reason="A sentence has more than one parse. The shortest sentences are tried, and the first that has is shown.",
    bad=_TOY + "and = (s\\s)/s",
    good=_TOY,
    ambiguity=True,
)
def ambiguous_categories(unit: CategoriesUnit) -> Iterator[Finding]:
    if (closure := unit.shared(_as_grammar)) is None:
        return
    (grammar, lexical), stage = closure, unit.stage
    # Words with the same categories behave alike, so one of them is tried.
    kinds = {
        frozenset(stage.combiner.entries[e] for e in entries): word for word, entries in reversed(stage.lexicon.items())
    }
    words = [[word for kind, word in kinds.items() if category in kind] for category in lexical]
    items = Items(stage.combiner, Bounds())
    sentences = generation.sentences(grammar, lambda terminal: words[terminal - grammar.nonterminals], _LONGEST_TRIED)
    with suppress(TooLarge):
        for sentence in islice(sentences, _SENTENCES_TRIED):
            if Derivations(items, list(map(stage.look_up, sentence))).count() < 2:
                continue
            tokens = [{"word": word} for word in sentence]
            if witness := unit.inspector.witness(tokens, lambda trial: has_several_parses(trial.after)):
                yield Finding(unit.section.span, "this grammar is ambiguous", "see them with run --parses all", witness)
                return


CHECKS = [unusable_entry, duplicate_entry, ambiguous_categories]
