"""From the rules of a @cfg section to its stage."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator
from functools import cached_property

from ruleengine.algorithms import unification
from ruleengine.algorithms.logic.composition import Semantics, SemanticValues, Template
from ruleengine.algorithms.parsing.grammar import Grammar, Production
from ruleengine.algorithms.unification import Features, Variable, Written
from ruleengine.algorithms.written import written
from ruleengine.framework.notation import Context, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.model.attributes import is_feature
from ruleengine.model.diagnostics import Diagnostic, RulesError, closest
from ruleengine.model.spans import SpanTable
from ruleengine.model.text import lower
from ruleengine.notations.cfg.headwords import name_and_head
from ruleengine.notations.cfg.rules import Alternative, Rule, Symbol
from ruleengine.notations.cfg.slides import numbers_as_words
from ruleengine.notations.cfg.stage import CfgStage
from ruleengine.notations.cfg.templates import has_meanings, has_semantic_values, templates
from ruleengine.notations.cfg.terminals import Terminal, positive_tests
from ruleengine.notations.cfg.writing import symbol_text
from ruleengine.syntax.features import CATEGORY, Nested, Opaque, every_feature, is_variable
from ruleengine.syntax.nodes import Attribute, TokenTest, Value

# The feature that holds what follows a slash. A category without a slash has none to pass on.
GAP, NO_GAP = "/", "none"
# Three times 0.333 is 1 as well as three places can say it.
WEIGHT_TOLERANCE = 0.005
_CODED_SIGN = re.compile(r"\.([2-9a-f][0-9a-f]|(?!d[89a-f]..\.)[1-9a-f][0-9a-f]{2,4})\.")


def symbols_of(section: Section[Rule]) -> Iterator[Symbol]:
    for rule in section.rules:
        yield rule.left
        for alternative in rule.alternatives:
            yield from alternative.symbols


def token_test(symbol: Symbol, tests: tuple[Attribute, ...]) -> TokenTest:
    """With no productions, `VBD(walks)` is `VBD[lower=walks]`."""
    head = symbol.head
    if head and head.kind == "name" and "(" in head.text:
        tag, word = name_and_head(head.text)
        tests = (*tests, Attribute("lower", (Value("string", lower(word), head.span),), head.span))
        head = head._replace(text=tag)
    return TokenTest(head, tests, symbol.span, symbol.negated)


def undefined_hint(choice: str | None) -> str:
    return f"did you mean {choice}? If not, add a rule for it" if choice else "add a rule for it"


def printed_label(name: str) -> str:
    """What `marks=hide` leaves of a name."""
    label = "" if name.startswith("_") else name.partition("^")[0]
    return _CODED_SIGN.sub(lambda code: chr(int(code[1], 16)), label)


class Compiler:
    def __init__(self, section: Section[Rule], context: Context) -> None:
        self.section, self.context = section, context
        symbols = list(symbols_of(section))
        self.marked = [symbol for symbol in symbols if symbol.features or symbol.gap]
        self.has_gaps = any(symbol.gap for symbol in self.marked)
        self.defined = {self.name(rule.left) for rule in section.rules}
        phrases = [*(rule.left for rule in section.rules), *filter(self.is_nonterminal, symbols)]
        self.numbers = {name: number for number, name in enumerate(dict.fromkeys(map(self.name, phrases)))}
        self.names = list(self.numbers)
        only_tags = section.options["terminals"] == "tags"
        names = filter(None, (each.name for each in symbols)) if only_tags else self.numbers
        self.resolver = Resolver(context, (name_and_head(name)[0] for name in names))
        self.resolver.requires.update(["tag"] if only_tags else [])
        self.terminals: dict[Terminal, int] = {}
        self._by_text: dict[str, int] = {}

    @cached_property
    def _gaps_unify(self) -> bool:
        """Without features or variables, `S/NP` is just a name."""
        gaps = [gap for symbol in self.marked for gap in _chain(symbol)]
        return self.has_gaps and any(gap.features or (gap.gap and gap.gap.name is None) for gap in gaps)

    def name(self, symbol: Symbol) -> str:
        if symbol.gap and not self._gaps_unify:
            return "/".join(part.name or "" for part in _chain(symbol))
        return symbol.name or ""

    def is_nonterminal(self, symbol: Symbol) -> bool:
        if symbol.name is None:
            return False
        return self.section.options["terminals"] == "quoted" or bool(symbol.gap) or symbol.name in self.defined

    def number(self, symbol: Symbol) -> int:
        if self.is_nonterminal(symbol):
            return self.numbers[self.name(symbol)]
        key = symbol_text(symbol)
        if key not in self._by_text:
            self._by_text[key] = self._terminal(symbol)
        return self._by_text[key]

    def _terminal(self, symbol: Symbol) -> int:
        tests = tuple(each for each in symbol.features if isinstance(each, Attribute) and not is_variable(each))
        if symbol.gap or any(isinstance(feature, Nested) for feature in symbol.features):
            message = f"{symbol.name or 'this'} has no productions, and a word has no slash or nested features"
            hint = undefined_hint(closest(symbol.name or "", self.defined))
            self.context.report(Diagnostic(symbol.span, "undefined-symbol", message, hint))
        linked = sorted({self.resolver.attribute_name(each.name) for each in symbol.features if is_variable(each)})
        terminal = Terminal(self.resolver.test(token_test(symbol, tests)), tuple(linked))
        if terminal not in self.terminals:
            self.terminals[terminal] = len(self.names)
            self.names.append(symbol_text(symbol._replace(features=tests)))
        return self.terminals[terminal]

    def _written(self, symbol: Symbol, is_gap: bool = False) -> Written:
        if not is_gap and not self.is_nonterminal(symbol):
            return written(filter(is_variable, symbol.features), self.context)
        values = written(symbol.features, self.context)
        if is_gap and symbol.head:
            values[CATEGORY] = symbol.name or Variable(symbol.head.text)
        if self._gaps_unify:
            values[GAP] = self._written(symbol.gap, True) if symbol.gap else NO_GAP
        return values

    def features(self, rule: Rule, alternative: Alternative) -> tuple[Features, ...]:
        symbols = (*alternative.symbols, rule.left)
        if not self._gaps_unify and not (self.marked and any(symbol.features for symbol in symbols)):
            return ()
        variables: dict[str, int] = {}
        structures = [unification.structure(self._written(symbol), variables) for symbol in symbols]
        simplest = unification.freeze(unification.thaw(structures)) or ()
        return simplest if any(simplest) else ()

    def start(self) -> int:
        named, first = self.section.options["start"], self.section.rules[0]
        if named and named not in self.defined:
            message = f"the start symbol {named} has no productions"
            hint = undefined_hint(closest(named, self.defined))
            raise RulesError(Diagnostic(self.section.span_of("start"), "undefined-symbol", message, hint))
        if named or not all(map(self._lists_words, first.alternatives)):
            return self.numbers[named or self.name(first.left)]
        used = {
            self.name(symbol)
            for rule in self.section.rules
            for alternative in rule.alternatives
            for symbol in alternative.symbols
            if self.name(symbol) != self.name(rule.left)
        }
        unused = [rule for rule in self.section.rules if self.name(rule.left) not in used]
        # A word class that no rule uses yet is not what the grammar is about.
        phrasal = (rule for rule in unused if not all(map(self._lists_words, rule.alternatives)))
        return self.numbers[self.name(next(phrasal, unused[0] if unused else first).left)]

    def _lists_words(self, alternative: Alternative) -> bool:
        symbols = alternative.symbols
        if len(symbols) == 1:
            return not self.is_nonterminal(symbols[0])
        return all(symbol.head and symbol.head.kind == "string" for symbol in symbols)

    @cached_property
    def entries(self) -> list[tuple[Production, list[tuple[Rule, Alternative]]]]:
        """Each production and where it is written. One that is written twice counts once, with its weights added."""
        places: dict[tuple[int, tuple[int, ...], tuple[Features, ...], Hashable], list[tuple[Rule, Alternative]]] = {}
        for rule in self.section.rules:
            left = self.number(rule.left)
            for alternative in rule.alternatives:
                right = tuple(map(self.number, alternative.symbols))
                semantics = _semantics(rule, alternative) if self.marked else ()
                key = (left, right, self.features(rule, alternative), semantics)
                places.setdefault(key, []).append((rule, alternative))
        return [(Production(*key[:2], _weight(each), *key[2:]), each) for key, each in places.items()]

    def _check_weights(self) -> None:
        totals: dict[int, dict[Features, float]] = {}
        firsts: dict[int, Rule] = {}
        for production, places in self.entries:
            kinds = totals.setdefault(production.left, {})
            kind = production.features[-1] if production.features else ()
            kinds[kind] = kinds.get(kind, 0.0) + production.weight
            firsts.setdefault(production.left, places[0][0])
        for left, kinds in totals.items():
            total = sum(kinds.values())
            if abs(total - 1) > WEIGHT_TOLERANCE and any(abs(each - 1) > WEIGHT_TOLERANCE for each in kinds.values()):
                message = f"the weights of {self.names[left]} sum to {total:.6g}, not 1; they are used as written"
                hint = (
                    "an alternative without a weight counts 1"
                    if total > 1
                    else "they need to sum to 1 to be probabilities"
                )
                self.context.report(Diagnostic(firsts[left].left.span, "weight-sum", message, hint, "warning"))

    def stage(self) -> CfgStage:
        options, nonterminals = self.section.options, len(self.numbers)
        productions = tuple(production for production, _ in self.entries)
        start_features = ((GAP, NO_GAP),) if self._gaps_unify else ()
        grammar = Grammar(tuple(self.names), nonterminals, productions, self.start(), start_features)
        weighted = any(each.weight is not None for rule in self.section.rules for each in rule.alternatives)
        if weighted:
            self._check_weights()
        semantics, templates = self._meanings()
        unheaded = (name_and_head(name)[0] for name in self.names[:nonterminals])
        labels = tuple(map(printed_label if options["marks"] == "hide" else str, unheaded))
        values = {"label": frozenset(labels) - {""} | self._labels_kept()} | self._feature_values(productions)
        provides = ["phrases", "parses", "scores", *(["meanings"] if semantics else [])]
        return CfgStage(
            self.resolver.signature("tree", provides=provides, values=values, replaces=["label"]),
            grammar,
            tuple(self.terminals),
            labels,
            self._labels_matched,
            SpanTable.of(places[0][0].span for _, places in self.entries),
            SpanTable.of(places[0][1].span for _, places in self.entries),
            SpanTable.of(rule.span for rule in self.section.rules),
            options["strategy"],
            self._tries_candidates(),
            weighted,
            semantics,
            templates,
        )

    def _meanings(self) -> tuple[Semantics | None, tuple[Template, ...]]:
        if not has_meanings(self.marked) and not has_semantic_values(self.marked):
            return None, ()
        values = SemanticValues()
        made = templates([places[0] for _, places in self.entries], values)
        for notice in values.notices():
            self.context.report(notice)
        semantics = Semantics(tuple(values.faults), self.section.options["scope"] == "all")
        return (semantics, made) if has_meanings(self.marked) else (None, ())

    @cached_property
    def _labels_matched(self) -> frozenset[str]:
        """The labels of earlier stages that some terminal asks for."""
        above = self.context.values_above().get("label") or frozenset()
        tests = [
            test for each in self.terminals for test in positive_tests(each.condition) if test.attribute == "label"
        ]
        named = above & {text for test in tests for text in test.strings}
        return named.union(*(filter(test.accepts, above) for test in tests if test.expressions))

    def _labels_kept(self) -> frozenset[str]:
        return (self._labels_matched and self.context.values_above().get("label")) or frozenset()

    def _feature_values(self, productions: tuple[Production, ...]) -> dict[str, frozenset[str] | None]:
        """Phrases show their features to later stages. A variable can bring any value."""
        paths = {path for symbol in self.marked for path, _ in every_feature(symbol.features)}
        return dict.fromkeys(sorted(filter(is_feature, paths))) if any(each.features for each in productions) else {}

    def _tries_candidates(self) -> bool:
        if self.section.options["tags"]:
            return self.section.options["tags"] == "candidates"
        taggers = [above for above in self.context.signatures_above() if above.tags_words]
        return not taggers or taggers[-1].lists_candidates


def _chain(symbol: Symbol) -> Iterator[Symbol]:
    part: Symbol | None = symbol
    while part:
        yield part
        part = part.gap


def _semantics(rule: Rule, alternative: Alternative) -> Hashable:
    features = (feature for symbol in (rule.left, *alternative.symbols) for feature in symbol.features)
    return tuple((path, feature.text) for path, feature in every_feature(features) if isinstance(feature, Opaque))


def _weight(places: list[tuple[Rule, Alternative]]) -> float:
    weights = [alternative.weight for _, alternative in places if alternative.weight is not None]
    return min(sum(weights), math.nextafter(math.inf, 0)) if weights else 1.0


def compile_cfg(section: Section[Rule], context: Context) -> CfgStage:
    if not section.rules:
        raise RulesError(Diagnostic(section.span, "empty-grammar", "this grammar has no rules", "add one: S -> NP VP"))
    for warning in numbers_as_words(section.rules):
        context.report(warning)
    return Compiler(section, context).stage()
