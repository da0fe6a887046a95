"""@categories as the interpreter sees it."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms import categories, unification
from ruleengine.algorithms.categories import Atom, Category, Functor
from ruleengine.algorithms.logic.composition import Semantics, SemanticValues
from ruleengine.algorithms.logic.terms import Term
from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.combinatory import COMBINATORS, Combiner
from ruleengine.algorithms.written import written
from ruleengine.framework.notation import SCOPE, Context, Notation, Option, Section
from ruleengine.model.attributes import is_feature
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, did_you_mean
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature
from ruleengine.notations.categories.stage import CategoriesStage
from ruleengine.notations.categories.syntax import SYNTAX, Rule, WrittenAtom, WrittenCategory
from ruleengine.syntax.roles import Style
from ruleengine.syntax.scanner import RuleText

_COMBINATORS = {
    "apply": (">", "<"),
    "compose": (">B", "<B"),
    "cross": (">Bx", "<Bx"),
    "cross-forward": (">Bx",),
    "cross-backward": ("<Bx",),
    "substitute": (">S", "<S", ">Sx", "<Sx"),
    "raise": (">T", "<T"),
}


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
        argument = shape(part.argument)
        mode = categories.APPLIES_ONLY if categories.is_variable(argument) else part.mode
        return Functor(shape(part.result), argument, part.rightward, mode)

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


def _combinators(section: Section[Rule]) -> tuple[str, ...]:
    names = [name.strip() for name in section.options["combine"].split(",")]
    for name in names:
        if name not in _COMBINATORS:
            hint = did_you_mean(name, _COMBINATORS) or "list some of apply, compose, cross, substitute and raise"
            raise RulesError(Diagnostic(section.span_of("combine"), "bad-option", f"combine cannot hold {name}", hint))
    return tuple(each for each in COMBINATORS if any(each in _COMBINATORS[name] for name in names))


def _signature(combiner: Combiner, has_meanings: bool) -> Signature:
    distinct = dict.fromkeys(combiner.entries)
    spines = graphs.reachable(distinct, lambda each: [each.result] if isinstance(each, Functor) else [])
    is_closed = combiner.only_applies and not any(map(categories.has_variables, distinct))
    labels = frozenset(map(categories.show, spines)) if is_closed else None
    paths = {
        path for each in distinct for atom in categories.atoms(each) for path, _ in unification.atoms(atom.features)
    }
    values = {"label": labels} | dict.fromkeys(sorted(filter(is_feature, paths)))
    provides = frozenset({"phrases", "parses", *(["meanings"] if has_meanings else [])})
    return Signature("tree", provides=provides, values=values, replaces=frozenset({"label"}))


def _meanings(section: Section[Rule], context: Context) -> tuple[Semantics | None, tuple[Term, ...]]:
    entries = [(rule, *entry) for rule in section.rules for entry in zip(rule.categories, rule.meanings, strict=True)]
    if not any(meaning for _, _, meaning in entries):
        return None, ()
    values = SemanticValues()
    terms = [meaning and values.term(meaning.text, meaning.span) for _, _, meaning in entries]
    for notice in values.notices():
        context.report(notice)
    meanings = tuple(
        values.fault(category.span, f"this entry of {rule.words[0].text} has no meaning", "add one in braces: {rex}")
        if term is None
        else term
        for (rule, category, _), term in zip(entries, terms, strict=True)
    )
    return Semantics(tuple(values.faults), section.options["scope"] == "all"), meanings


def compile_categories(section: Section[Rule], context: Context) -> CategoriesStage:
    if not section.rules:
        raise RulesError(Diagnostic(section.span, "empty-grammar", "this grammar has no entries", "add one: Todd = np"))
    entries = [(rule, category) for rule in section.rules for category in rule.categories]
    lexicon: dict[str, list[int]] = {}
    for number, (rule, _) in enumerate(entries):
        for word in rule.words:
            lexicon.setdefault(word.text, []).append(number)
    semantics, meanings = _meanings(section, context)
    compiled = tuple(compile_category(category, context) for _, category in entries)
    combiner = Combiner(compiled, _goals(section, context), _combinators(section))
    rule_spans, entry_spans = (
        SpanTable.of(rule.span for rule, _ in entries),
        SpanTable.of(each.span for _, each in entries),
    )
    signature = _signature(combiner, semantics is not None)
    return CategoriesStage(signature, combiner, lexicon, rule_spans, entry_spans, semantics, meanings)


NOTATION = Notation(
    "a categorial grammar: each word says what it needs around it",
    SYNTAX,
    compile_categories,
    {
        "goal": Option("the category of a whole sentence, or several joined by commas", "s", role="tag"),
        "combine": Option("which of apply, compose, cross, substitute and raise are used, joined by commas", "apply"),
        "scope": SCOPE,
    },
    style=Style(dividers=("=", ":=", ":", "->", "=>"), left="word", right="tag!"),
)
