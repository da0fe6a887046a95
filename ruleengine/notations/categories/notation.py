"""@categories as the interpreter sees it."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms import categories, unification
from ruleengine.algorithms.categories import Atom, Category, Functor
from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.combinatory import Combiner
from ruleengine.algorithms.written import notice_semantics, written
from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.model.attributes import is_feature
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, did_you_mean
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature
from ruleengine.notations.categories.stage import CategoriesStage
from ruleengine.notations.categories.syntax import SYNTAX, Rule, WrittenAtom, WrittenCategory
from ruleengine.syntax.roles import Style
from ruleengine.syntax.scanner import RuleText

_COMBINATORS = ("apply", "compose", "raise")


def written_atoms(category: WrittenCategory) -> Iterator[WrittenAtom]:
    if isinstance(category, WrittenAtom):
        yield category
    else:
        yield from written_atoms(category.result)
        yield from written_atoms(category.argument)


def compile_category(category: WrittenCategory, context: Context) -> Category:
    def shape(part: WrittenCategory) -> Category:
        if isinstance(part, WrittenAtom):
            return Atom(part.name)
        return Functor(shape(part.result), shape(part.argument), part.rightward)

    variables: dict[str, int] = {}
    structures = [unification.structure(written(atom.features, context), variables) for atom in written_atoms(category)]
    simplest = unification.freeze(unification.thaw(structures)) if any(structures) else structures
    return categories.with_features(shape(category), iter(simplest or ()))


def _goals(section: Section[Rule], context: Context) -> tuple[Category, ...]:
    text, span = section.options["goal"], section.span_of("goal")
    choices = text if "[" in text else text.replace(",", "|")
    try:
        rule = SYNTAX.parse_rule(RuleText(f"goal = {choices}", span._replace(column=max(span.column - 7, 0))))
    except Error:
        raise RulesError(Diagnostic(span, "bad-option", f"goal cannot be {text}", "write a category: goal=s")) from None
    return tuple(compile_category(category, context) for category in rule.categories)


def _combinators(section: Section[Rule]) -> list[bool]:
    names = [name.strip() for name in section.options["combine"].split(",")]
    for name in names:
        if name not in _COMBINATORS:
            hint = did_you_mean(name, _COMBINATORS) or "list some of apply, compose and raise"
            raise RulesError(Diagnostic(section.span_of("combine"), "bad-option", f"combine cannot hold {name}", hint))
    return [name in names for name in _COMBINATORS]


def _signature(combiner: Combiner) -> Signature:
    distinct = dict.fromkeys(combiner.entries)
    spines = graphs.reachable(distinct, lambda each: [each.result] if isinstance(each, Functor) else [])
    labels = None if combiner.composes or combiner.raises else frozenset(map(categories.show, spines))
    paths = {
        path for each in distinct for atom in categories.atoms(each) for path, _ in unification.atoms(atom.features)
    }
    values = {"label": labels} | dict.fromkeys(sorted(filter(is_feature, paths)))
    return Signature("tree", gives=frozenset({"phrases", "parses"}), values=values, replaces=frozenset({"label"}))


def compile_categories(section: Section[Rule], context: Context) -> CategoriesStage:
    if not section.rules:
        raise RulesError(Diagnostic(section.span, "empty-grammar", "this grammar has no entries", "add one: Todd = np"))
    entries = [(rule, category) for rule in section.rules for category in rule.categories]
    lexicon: dict[str, list[int]] = {}
    for number, (rule, _) in enumerate(entries):
        for word in rule.words:
            lexicon.setdefault(word.text, []).append(number)
    notice_semantics((each for _, entry in entries for atom in written_atoms(entry) for each in atom.features), context)
    compiled = tuple(compile_category(category, context) for _, category in entries)
    combiner = Combiner(compiled, _goals(section, context), *_combinators(section))
    rule_spans, entry_spans = (
        SpanTable.of(rule.span for rule, _ in entries),
        SpanTable.of(each.span for _, each in entries),
    )
    return CategoriesStage(_signature(combiner), combiner, lexicon, rule_spans, entry_spans)


NOTATION = Notation(
    "a categorial grammar: each word says what it needs around it",
    SYNTAX,
    compile_categories,
    {
        "goal": Option("the category of a whole sentence, or several joined by commas", "s", role="tag"),
        "combine": Option("which of apply, compose and raise are used, joined by commas", "apply"),
    },
    style=Style(dividers=("=", ":=", ":", "->"), left="word", right="tag!"),
)
