"""Checks that every notation with token tests shares: names that nothing gives, and tests that nothing passes."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ruleengine.framework.checks import Check, Finding, Unit, from_analysis, replacement
from ruleengine.framework.slips import is_conventional
from ruleengine.framework.split_words import SPLIT_WORD, split_words
from ruleengine.matching.conditions import Condition
from ruleengine.matching.logic import ANY_ITEM, satisfiable
from ruleengine.model.attributes import NAMED, function_of_word, is_feature
from ruleengine.model.diagnostics import Span, closest
from ruleengine.model.stage import LISTS_OF_NAMES, Lexicon
from ruleengine.model.text import lower
from ruleengine.syntax.nodes import Attribute, TokenTest, Value
from ruleengine.syntax.quoting import spelled
from ruleengine.syntax.trees import Term, Tree, terms_in, trees_in

Reference = TokenTest | Attribute
Reader = Callable[[Unit[Any, Any]], Iterable[Reference]]

_EDGES = ("<s>", "</s>", "<none>", "")
_COLUMNS = ("xpos", "upos")
_SOURCE_LAYERS = {"rel": "deps", "xpos": "xpos", "upos": "upos"}
_NO_FEATURES = (*LISTS_OF_NAMES, "translated")  # Stages list these among their values for other purposes.
_TAG_SHAPE = re.compile(r"[A-Z][A-Z0-9$+-]+|[A-Z]")


def tests_within(node: object) -> Iterator[Reference]:
    """Every token test, and every attribute outside one, in a syntax tree of tuples and dataclasses."""
    stack = [node]
    while stack:
        node = stack.pop()
        if isinstance(node, TokenTest | Attribute):
            yield node
        elif isinstance(node, tuple | list):
            if not isinstance(node, Span | Value):
                stack.extend(reversed(node))
        elif dataclasses.is_dataclass(node):
            stack.extend(getattr(node, field.name) for field in reversed(dataclasses.fields(node)))


def _tag_column(unit: Unit[Any, Any]) -> str | None:
    """What `tag` means in this section. A section that labels a feature leaves it its usual meaning."""
    return column if (column := unit.section.options.get("column")) in NAMED else None


class _Names:
    """Judges the names in one section. Members of a set are left alone unless the whole set is useless."""

    def __init__(self, unit: Unit[Any, Any], own: Iterable[str]) -> None:
        self.unit, self.flow = unit, unit.flow.after(unit.stage.signature, replacing=False)
        self.column = _tag_column(unit)
        self.resolver = unit.resolver(own, self.column)
        self.own = frozenset(own)

    def expected(self, places: Iterable[str]) -> frozenset[str] | None:
        """What plain text can bring to any of these places; None unless a stage above gives it, and can list it."""
        above, places = self.unit.flow, tuple(places)
        used = [place for place in places if place in above.given or place in above.closed]
        if "translation" in above.layers:
            # A translation stage adds a few values to those of the source, which may come from the input.
            used = [place for place in used if place not in _SOURCE_LAYERS or _SOURCE_LAYERS[place] in above.layers]
        if not used or any(place in above.fed for place in places):
            return None
        lists = [self.flow.expected(place) for place in places if place in self.flow.given]
        return None if None in lists else frozenset().union(*filter(None, lists))

    def finding(self, value: Value, what: str, known: Iterable[str], places: Iterable[str]) -> Finding:
        message = f"nothing above this rule gives {what} {spelled(value.text)}"
        if not all(place in self.flow.closed for place in places if place in self.flow.given):
            message += ", so only annotated input can bring it"
        choice = closest(value.text, known)
        if choice is None:
            return Finding(value.span, message, "correct it, or add a rule above that gives it")
        return Finding(
            value.span, message, f"did you mean {spelled(choice)}?", fix=replacement(value.span, spelled(choice))
        )

    def primary(self, value: Value) -> Iterator[tuple[str, Finding]]:
        tags = self.expected(_COLUMNS)
        if tags is None or value.kind == "string" or value.text == "...":
            return
        labels = self.flow.given.get("label", frozenset())
        if labels is None or "label" in self.flow.fed:
            return
        known = tags | labels | self.own | (self.flow.given.get("chunk") or frozenset())
        members = self.resolver.expanded([value])
        if not members or not all(self.is_stray(member, known) for member in members):
            return
        if value.kind == "name" and not value.text.endswith("."):
            yield "unknown-tag", self.finding(value, "the tag or label" if labels else "the tag", known, _COLUMNS)
        else:
            text = self.unit.inspector.excerpt(value.span)
            yield "unknown-tag", Finding(value.span, f"{text} matches no tag or label that the rules above give")

    def is_stray(self, value: Value, known: frozenset[str]) -> bool:
        """Whether it is meant as a tag, and none that is known fits. A bare name may be meant as a word."""
        if value.kind == "string" or value.text in known:
            return False
        test = self.resolver.values("label", [value])
        if test.expressions:
            return not any(map(test.accepts, known))
        if not _TAG_SHAPE.fullmatch(value.text) and not any(lower(tag) == lower(value.text) != tag for tag in known):
            return False
        if value.text.islower() or value.text in ("I", "A", "O") or self.is_listed_word(value.text):
            return False
        return is_conventional(value.text) or closest(value.text, known) is not None

    def is_listed_word(self, word: str) -> bool:
        return any(unit.stage.lists(word) for unit in self.unit.above if isinstance(unit.stage, Lexicon))

    def attribute(self, attribute: Attribute) -> Iterator[tuple[str, Finding]]:
        name = attribute.name
        if self.resolver.thesaurus_for(name):
            return
        if is_feature(name):
            yield from self.feature(attribute)
            return
        places = ((self.column,) if self.column else _COLUMNS) if name in ("tag", "candidates") else (name,)
        known = self.expected(places)
        if known and name == "candidates":  # Candidates outlive the stage that chose among them.
            known |= self.unit.context.known()
        what = {"rel": "the relation", "label": "the label"}.get(name, "the tag")
        for value in self.strays(attribute, known) if known is not None else ():
            yield "unknown-relation" if name == "rel" else "unknown-tag", self.finding(value, what, known or (), places)

    def strays(self, attribute: Attribute, known: frozenset[str]) -> Iterator[Value]:
        for value in attribute.values:
            if value.kind != "variable" and value.text not in known and value.text not in _EDGES:
                test = self.resolver.values(attribute.name, [value])
                parts = (part for text in test.strings for part in text.split("|"))
                is_class = attribute.name == "candidates" and test.strings and known.issuperset(parts)
                if not is_class and not any(map(test.accepts, (*known, *_EDGES))):
                    yield value

    def feature(self, attribute: Attribute) -> Iterator[tuple[str, Finding]]:
        name, flow = attribute.name, self.flow
        if name == "sure" or "feats" in flow.fed:
            return
        features = [given for given in flow.given if is_feature(given) and given not in _NO_FEATURES]
        if name not in flow.given:
            choice = closest(name, [*features, *NAMED, "suffix3", "prefix3"])
            if features or (choice and _is_slip(name, choice)):
                hint = f"did you mean {choice}?" if choice else "correct it, or add a rule above that gives it"
                message = f"nothing above this rule gives the feature {name}, so only annotated input can bring it"
                yield "unknown-feature", Finding(attribute.span, message, hint)
        elif (known := flow.expected(name)) is not None and not attribute.or_absent:
            for value in self.strays(attribute, known):
                yield "unknown-feature", self.finding(value, f"the feature {name} the value", known, [name])


def _is_slip(name: str, choice: str) -> bool:
    return name.islower() and (choice in NAMED or function_of_word(choice) is not None) and name[0] == choice[0]


def unknown_names(
    unit: Unit[Any, Any], references: Iterable[Reference], own: Iterable[str] = ()
) -> list[tuple[str, Finding]]:
    """Findings with their codes: `unknown-tag`, `unknown-feature`, `unknown-relation` or `split-word`."""
    references, own = list(references), frozenset(own)
    names, found, innocent = _Names(unit, own), list(split_words(unit, references, own)), set[object]()
    for reference in references:
        primary = reference.primary if isinstance(reference, TokenTest) else None
        parts: list[Value | Attribute] = [primary] if primary else []
        parts += reference.attributes if isinstance(reference, TokenTest) else [reference]
        for part in parts:
            key = part[:2] if isinstance(part, Value) else (part.name, part.or_absent, *(v[:2] for v in part.values))
            if key not in innocent:
                findings = list(names.primary(part) if isinstance(part, Value) else names.attribute(part))
                found += findings
                if not findings:
                    innocent.add(key)
    return found


def tree_references(sides: Iterable[Term | Tree]) -> Iterator[Reference]:
    """What tree patterns ask of their input."""
    for side in sides:
        for test in (half.test for term in terms_in(side) for half in (term, term.tag) if half):
            if test.primary and test.attributes:
                # A bare word matches the lemma too, so `go[word=went]` is no contradiction.
                yield from (TokenTest(test.primary, (), test.primary.span), dataclasses.replace(test, primary=None))
            else:
                yield test
        for tree in trees_in(side):
            yield from (
                Attribute("rel", item.relations, item.relations[0].span) for item in tree.dependents if item.relations
            )


def _all_tests(unit: Unit[Any, Any]) -> Iterable[Reference]:
    return tests_within(unit.section.rules)


def name_checks(
    reads: Reader = _all_tests,
    own: Callable[[Unit[Any, Any]], Iterable[str]] = lambda unit: (),
    joins_words: bool = False,
) -> list[Check]:
    """The shared checks, for a notation whose rules ask `reads` of their input (default: every test in them).

    `own` gives further names that the section itself defines, such as macros; its signature's values are known.
    With `joins_words`, the notation itself matches a name of several words.
    """

    def analyse(unit: Unit[Any, Any]) -> list[tuple[str, Finding]]:
        references = list(reads(unit))
        found = unknown_names(unit, references, own(unit)) + list(_contradictions(unit, references, own(unit)))
        return [
            (code, finding)
            for code, finding in found
            if not (joins_words and code == SPLIT_WORD.code and " " in unit.inspector.excerpt(finding.span))
        ]

    return from_analysis(analyse, SHARED)


def _contradictions(
    unit: Unit[Any, Any], references: Iterable[Reference], own: Iterable[str]
) -> Iterator[tuple[str, Finding]]:
    resolver = unit.resolver(own, _tag_column(unit))
    for test in references:
        if isinstance(test, TokenTest) and len(test.attributes) + bool(test.primary) > 1 and not test.negated:
            values = (value for attribute in test.attributes for value in attribute.values)
            if all(value.kind != "variable" for value in values) and _is_empty(resolver.test(test)):
                message = "nothing can pass this test: its parts contradict each other"
                yield "contradiction", Finding(test.span, message, "for either of two values write name=a|b")


def _is_empty(condition: Condition) -> bool:
    return satisfiable(condition, ANY_ITEM).refuted


_LEXICON = "@lexicon\nthe : DT\ndogs : NNS[Number=Plur]\n* : NN\n\n@chunks\n"
_PARSER = "@lexicon\nthe : DT\n* : NN\n\n@malt\n{input: [NN, ...], stack: [DT, ...]} ==> leftArc(det)\n\n@extract\n"

SHARED = [
    SPLIT_WORD,
    Check(
        "unknown-tag",
        "warning",
        "A rule asks for a tag or label that no rule above it gives, which is most often a slip of the pen. Nothing is "
        "reported if no tagger stands above, or if the file's tests feed it tagged input that no tagger overwrites.",
        _LEXICON + "NP = DT NNZ\n",
        _LEXICON + "NP = DT NNS\n",
    ),
    Check(
        "unknown-feature",
        "warning",
        "A rule asks for a feature, or a value of one, that no rule above it gives.",
        _LEXICON + "NP = DT NNS[Number=Plural]\n",
        _LEXICON + "NP = DT NNS[Number=Plur]\n",
    ),
    Check(
        "unknown-relation",
        "warning",
        "A rule asks for a dependency relation that the parser above it never makes.",
        _PARSER + "article = [rel=dett]\n",
        _PARSER + "article = [rel=det]\n",
    ),
    Check(
        "contradiction",
        "warning",
        "Conditions that must all hold exclude each other, so nothing passes them.",
        _LEXICON + "NP = DT [word=cat, word=dog]\n",
        _LEXICON + "NP = DT [word=cat|dog]\n",
    ),
]
