"""Compiles @morphemes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from ruleengine.algorithms import categories, unification
from ruleengine.algorithms.categories import Atom, Category, Functor
from ruleengine.algorithms.transducer.lexicon import Entry, Lexicon, Listed, build
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.rules import Pairs
from ruleengine.algorithms.transducer.spelling import SpellingStage
from ruleengine.algorithms.written import written
from ruleengine.framework.notation import TABLE, YES_NO, Context, Notation, Option, Section
from ruleengine.model.diagnostics import Diagnostic, Error, Span, did_you_mean
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature
from ruleengine.notations.morphemes.choosing import Parts
from ruleengine.notations.morphemes.compiled import Sources, matcher
from ruleengine.notations.morphemes.requests import parse_features
from ruleengine.notations.morphemes.stage import MorphemesStage, MultiwordStage
from ruleengine.notations.morphemes.syntax import (
    SYNTAX,
    AtomNode,
    CategoryNode,
    Description,
    ListedForm,
    MorphemeRule,
    atoms_in,
    is_weight,
)
from ruleengine.syntax.features import Feature
from ruleengine.syntax.roles import Style
from ruleengine.syntax.scanner import RuleText

if TYPE_CHECKING:
    from ruleengine.files.tables import TableRow

LEMMA = "lemma"


class _Compiler:
    def __init__(self, section: Section[MorphemeRule], context: Context) -> None:
        self.section, self.context = section, context
        self.entries: list[Entry] = []
        self.rule_spans: list[Span] = []
        self.form_spans: list[Span] = []
        self._cells: dict[tuple[str, Pairs], tuple[Category, str] | None] = {}

    def fail(self, span: Span, message: str, suggestion: str, code: str = "syntax") -> None:
        self.context.report(Diagnostic(span, code, message, suggestion))

    def add(self, entry: Entry, rule: Span, form: Span) -> None:
        self.entries.append(entry)
        self.rule_spans.append(rule)
        self.form_spans.append(form)

    def describe(self, rule: Description) -> None:
        for node, weight in zip(rule.categories, rule.weights, strict=True):
            category, lemma = self.category(node, {}), self.lemma(node)
            for form in rule.forms:
                entry = Entry(form.text, category, lemma, form.kind == "regex", weight)
                self.add(entry, rule.span, form.span if len(rule.forms) > 1 else rule.span)

    def category(self, node: CategoryNode, variables: dict[str, int]) -> Category:
        if isinstance(node, AtomNode):
            features = written((feature for feature in node.features if feature.name != LEMMA), self.context)
            return Atom(node.name, unification.structure(features, variables))
        return Functor(self.category(node.result, variables), self.category(node.argument, variables), node.rightward)

    def lemma(self, node: CategoryNode) -> str:
        given = (feature for atom in atoms_in(node) for feature in atom.features if feature.name == LEMMA)
        return dict(self.pairs(given)).get(LEMMA, "")

    def pairs(self, features: Iterable[Feature]) -> Pairs:
        listed = list(features)
        values = written(listed, self.context)
        for feature in listed:
            if not isinstance(values.get(feature.name), str):
                self.fail(feature.span, f"{feature.name} needs a plain value here", f"write {feature.name}=VALUE")
        return tuple(sorted((name, value) for name, value in values.items() if isinstance(value, str)))

    def listed(self, rule: ListedForm) -> Listed:
        return Listed(
            rule.form.text, tuple((part.form.text, self.pairs(part.features)) for part in rule.run), rule.also
        )

    def tabulate(self, row: TableRow) -> None:
        """The second cell is a category, and the row's features go on its innermost result."""
        text, weight = _weighed(row.right) if row.right.endswith("]") else (row.right, 1.0)
        key = text, tuple(pair for pair in row.features.items() if pair[0] != LEMMA) if row.features else ()
        if key not in self._cells:
            self._cells[key] = self.cell(*key, row.span)
        if found := self._cells[key]:
            self.add(Entry(row.left, found[0], row.features.get(LEMMA, found[1]), False, weight), row.span, row.span)

    def cell(self, text: str, features: Pairs, span: Span) -> tuple[Category, str] | None:
        try:
            rule = SYNTAX.parse_rule(RuleText(f"* = {text}", span, text.count("(") + text.count("[")))
        except Error:
            rule = None
        if not isinstance(rule, Description) or len(rule.categories) != 1:
            self.fail(span, f"{text} is not a category", "the second cell looks like: verb>tns", "bad-table")
            return None
        category = self.category(rule.categories[0], {})
        own, *others = (atom.features for atom in categories.atoms(category))
        merged = tuple(sorted({**dict(own), **dict(features)}.items()))
        return categories.with_features(category, iter([merged, *others])), self.lemma(rule.categories[0])

    def names(self, option: str, known: set[str] | None = None) -> list[str]:
        names = [name for name in re.split(r"[,\s]+", self.section.options[option].strip("[]")) if name]
        for name in names:
            if known is not None and name not in known:
                hint = did_you_mean(name, known) or "the categories are " + ", ".join(sorted(known)[:20])
                finding = f"{option} names {name}, but no morpheme has that category"
                self.context.report(
                    Diagnostic(self.section.span_of(option), "unknown-category", finding, hint, "warning")
                )
        return names

    def citation(self) -> Pairs:
        features = parse_features(self.section.options["citation"].removeprefix("[").removesuffix("]"))
        if features is None:
            hint = "write citation=[VerbForm=Inf]"
            self.fail(self.section.span_of("citation"), "citation is a list of features", hint, "bad-option")
        return features or ()


def _weighed(cell: str) -> tuple[str, float]:
    """Rows that differ only in their weights then share one parse. A bad weight is left for that to refuse."""
    text, _, number = cell[:-1].rpartition(" [")
    with suppress(ValueError):
        if text and is_weight(weight := float(number)):
            return text, weight
    return cell, 1.0


def compile_morphemes(section: Section[MorphemeRule], context: Context) -> MorphemesStage:
    compiler = _Compiler(section, context)
    listed = [rule for rule in section.rules if isinstance(rule, ListedForm)]
    for rule in section.rules:
        if isinstance(rule, Description):
            compiler.describe(rule)
    for row in section.table:
        compiler.tabulate(row)
    spelling = context.stages_above(SpellingStage)
    distinct = {id(entry.category): entry.category for entry in compiler.entries}.values()
    atoms = {atom.name for category in distinct for atom in categories.atoms(category)}
    lexicon = build(
        compiler.entries,
        [compiler.listed(rule) for rule in listed],
        tuple(stage.spelling for stage in spelling),
        compiler.names("words", atoms),
        compiler.citation(),
        compiler.names("stems", atoms),
        compiler.names("gather"),
    )
    for span in (span for stage in spelling for span in stage.optional_letters):
        if any("?" in entry.form for entry in compiler.entries if not entry.guess):
            message = "the ? makes this item optional, but the morphemes also have ? as a letter"
            hint = "write 'a?' for the letter, or 'a'? for an optional a"
            context.report(Diagnostic(span, "ambiguous-mark", message, hint, "warning"))
    rules, forms = SpanTable.of(compiler.rule_spans), SpanTable.of(compiler.form_spans)
    sources = Sources(
        rules, forms, SpanTable.of(rule.span for rule in listed), tuple(stage.spans for stage in spelling)
    )
    hidden = frozenset(compiler.names("hide"))
    after_tagger = any(above.tags_words for above in context.signatures_above())
    network = Morphology(lexicon, matcher).network()
    parts = Parts(frozenset(compiler.names("parts", atoms)), section.options["head"])
    fields = _signature(lexicon, hidden, after_tagger), lexicon, sources, hidden, after_tagger, network, parts
    beginnings = _beginnings(lexicon) if section.options["multiwords"] == "yes" else None
    return MultiwordStage(*fields, context.tokeniser(), beginnings) if beginnings else MorphemesStage(*fields)


def _beginnings(lexicon: Lexicon) -> frozenset[str]:
    """What stands before each space inside a morpheme."""
    spaced = (form.split() for form in (*lexicon.forms, *(one.form for one in lexicon.listed)) if " " in form)
    return frozenset(lexicon.casing.lower(" ".join(words[:end])) for words in spaced for end in range(1, len(words)))


def _signature(lexicon: Lexicon, hidden: frozenset[str], after_tagger: bool) -> Signature:
    values = {name: found for name, found in _values(lexicon).items() if name not in hidden}
    tags = frozenset(() if after_tagger else values.keys() & {"xpos", "upos"})
    return Signature("morphs", provides=tags | {"morphs", "candidates", "lemma", "feats"}, values=values)


def _values(lexicon: Lexicon) -> Mapping[str, frozenset[str] | None]:
    values: dict[str, set[str]] = {}
    for name, value in {pair for kind in lexicon.kinds for pair in kind.features}:
        values.setdefault(name, set()).add(value)
    for name in values.keys() & lexicon.gathered:
        values[name] |= {one for value in values[name] for one in value.split(",")}
    if untagged := set(_untagged_words(lexicon)):
        values.setdefault("xpos", set()).update(untagged)
    # A variable can carry a value from one feature to another.
    renamed = _renamed([kind.category for kind in lexicon.kinds])
    return {**{name: frozenset(found) for name, found in values.items()}, **dict.fromkeys(renamed)}


def _untagged_words(lexicon: Lexicon) -> Iterator[str]:
    """The categories of words that may have no tag but their category."""
    for kind in lexicon.kinds:
        name = categories.innermost(kind.category).name
        if name in lexicon.words and not dict(kind.features).keys() & {"xpos", "upos"}:
            yield name


def _renamed(described: Sequence[Category]) -> set[str]:
    renamed: set[str] = set()
    for category in described:
        names: dict[int, set[str]] = {}
        for name, value in (pair for atom in categories.atoms(category) for pair in atom.features):
            if isinstance(value, int):
                names.setdefault(value, set()).add(name)
        renamed.update(*(shared for shared in names.values() if len(shared) > 1))
    return renamed


NOTATION = Notation(
    "Describes morphemes, and analyses, lemmatises and generates words with them.",
    SYNTAX,
    compile_morphemes,
    options={
        "words": Option("the categories that are words, joined by commas; by default, every atom", role="tag"),
        "stems": Option("the categories whose morphemes make up a lemma; by default, those in words"),
        "citation": Option("the features of the form that serves as the lemma, such as [VerbForm=Inf]"),
        "hide": Option("features that rules use but words do not show, joined by commas"),
        "gather": Option("features of which a word keeps every value that its morphemes give, joined by commas"),
        "parts": Option("the categories that begin a sub-reading, joined by commas", role="tag"),
        "head": Option("the part of a word that is its main reading", "first", ("first", "last")),
        "multiwords": Option("whether tokens are joined where a morpheme has several words", "yes", YES_NO),
        "table": TABLE,
    },
    style=Style({"also": "allow the regular form too"}, dividers=("=",), left="word", right="tag!"),
)
