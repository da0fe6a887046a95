"""The lint checks of @cfg that concern its symbols. Those about features are in feature_checks.py."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.forest import TooLarge
from ruleengine.algorithms.parsing.results import has_several_parses, listed
from ruleengine.framework.checks import Finding, check, documented, removal, replacement
from ruleengine.framework.references import name_checks, unknown_names
from ruleengine.framework.split_words import MOST_WRITTEN_RULES
from ruleengine.matching.logic import satisfiable
from ruleengine.model.diagnostics import Span, closest
from ruleengine.model.stage import Lexicon
from ruleengine.notations.cfg import feature_checks
from ruleengine.notations.cfg.compiling import symbols_of, token_test, undefined_hint
from ruleengine.notations.cfg.feature_checks import CfgUnit, compiler_of
from ruleengine.notations.cfg.headwords import name_and_head
from ruleengine.notations.cfg.language import Language
from ruleengine.notations.cfg.rules import Symbol
from ruleengine.syntax.features import is_variable
from ruleengine.syntax.nodes import Attribute, TokenTest

_PHRASE_NAME = re.compile(r"[A-Z]P|ADJP|ADVP|Ad[jv]P?|S|SBAR|N|V|P|Nom|Det|DET")
_SENTENCES_TRIED = 5000
_SPELLING_HINTS = 30
_TOY = '@cfg\nS -> NP VP\nNP -> "she"\nVP -> "sleeps"\n'


def _token_tests(unit: CfgUnit) -> Iterator[TokenTest]:
    nonterminals = frozenset(unit.stage.grammar.names[: unit.stage.grammar.nonterminals])
    is_large = len(unit.section.rules) > MOST_WRITTEN_RULES
    for symbol in symbols_of(unit.section):
        plain_word = is_large and symbol.head and symbol.head.kind == "string" and not symbol.features
        if symbol.name not in nonterminals and not symbol.gap and not plain_word:
            tests = tuple(each for each in symbol.features if isinstance(each, Attribute) and not is_variable(each))
            yield token_test(symbol, tests)


def _first_rules(unit: CfgUnit) -> dict[int, Span]:
    """Where each nonterminal is first defined."""
    return {left: unit.stage.rule_spans[rules[0]] for left, rules in enumerate(unit.stage.grammar.rules_of) if rules}


def _meant_as_phrases(unit: CfgUnit) -> Iterator[Symbol]:
    """Names without productions that are read as token tests, but that can hardly be meant so."""
    compiler, grammar, flow = unit.shared(compiler_of), unit.stage.grammar, unit.flow
    known, first_rules = unit.context.known(), unit.shared(_first_rules)
    unused = {grammar.names[symbol] for symbol in first_rules if symbol not in grammar.reachable}
    spelt_out = {
        each.left
        for each in grammar.productions
        if each.right and _is_word(grammar.names[each.right[0]]) and grammar.is_terminal(each.right[0])
    }
    tags_known = any(flow.expected(column) is not None for column in ("xpos", "upos"))
    names_no_tags = tags_known or (len(spelt_out) > 1 and not flow.fed & {"xpos", "upos"})
    lexicons = [above.stage for above in unit.above if isinstance(above.stage, Lexicon)]
    for rule in unit.section.rules:
        for symbols, _, _ in rule.alternatives:
            among_phrases = any(map(compiler.is_nonterminal, symbols))
            for symbol in symbols:
                name = name_and_head(symbol.name or "")[0]
                if not name or compiler.is_nonterminal(symbol) or name in known or name.endswith("."):
                    continue
                if name in ("I", "A", "O") or any(lexicon.lists(name) for lexicon in lexicons):
                    continue
                usual_tag = name in unit.stage.signature.expected_tags
                phrase_like = _PHRASE_NAME.fullmatch(name) or (among_phrases and not name.islower() and not usual_tag)
                misspelt = among_phrases and len(unused) < _SPELLING_HINTS and not flow.fed and closest(name, unused)
                if (names_no_tags and phrase_like) or (misspelt and not usual_tag):
                    yield symbol


def _is_word(name: str) -> bool:
    return name.startswith('"') or name.islower()


@check(
    "undefined-symbol",
    reason="""A name has no productions. It is then read as a tag or a word, or with `terminals=quoted` matches nothing.
    Names that may be tags of the input are not reported.""",
    bad=_TOY + "VP -> VP PP",
    good=_TOY + 'VP -> VP PP\nPP -> "with" NP',
)
def undefined_symbol(unit: CfgUnit) -> Iterator[Finding]:
    grammar, first_rules = unit.stage.grammar, unit.shared(_first_rules)
    defined = [grammar.names[symbol] for symbol in first_rules]
    suspects: dict[str, tuple[Symbol, str]] = {}
    if len(first_rules) < grammar.nonterminals:
        missing = set(grammar.names[: grammar.nonterminals]).difference(defined)
        name_of = unit.shared(compiler_of).name
        for symbol in symbols_of(unit.section):
            if name_of(symbol) in missing:
                suspects.setdefault(name_of(symbol), (symbol, "so it matches nothing"))
    if unit.section.options["terminals"] == "tests":
        reported = {finding.span for _, finding in unknown_names(unit, _token_tests(unit))}
        for symbol in _meant_as_phrases(unit):
            if symbol.head and symbol.head.span not in reported:
                suspects.setdefault(symbol.head.text, (symbol, "so it is read as a tag or a word"))
    for number, (name, (symbol, effect)) in enumerate(suspects.items()):
        rivals = defined if len(defined) < 500 else [each for each in defined if each[:4] == name[:4]]
        choice = closest(name, rivals) if number < _SPELLING_HINTS else None
        hint = undefined_hint(choice) + ", or put it in quotes if it is a word"
        fix = replacement(symbol.head.span, choice) if choice and symbol.head and not symbol.gap else None
        yield Finding(symbol.span, f"{name} has no productions, {effect}", hint, fix=fix)


@check(
    "unreachable-symbol",
    reason="No chain of rules leads from the start symbol to this nonterminal, so no parse can hold it.",
    bad=_TOY + 'PP -> "with" NP',
    good=_TOY + 'VP -> VP PP\nPP -> "with" NP',
)
def unreachable_symbol(unit: CfgUnit) -> Iterator[Finding]:
    grammar = unit.stage.grammar
    for symbol, span in unit.shared(_first_rules).items():
        if symbol not in grammar.reachable:
            message = f"{grammar.names[symbol]} cannot be reached from the start symbol {grammar.names[grammar.start]}"
            yield Finding(span, message, "use it in another rule, or name the right start symbol with start=")


@check(
    "unproductive-symbol",
    reason="Every rule of this nonterminal needs a phrase that can never be finished, so it covers no words.",
    bad=_TOY + 'VP -> VP PP\nPP -> "with" PP',
    good=_TOY + 'VP -> VP PP\nPP -> "with" NP',
)
def unproductive_symbol(unit: CfgUnit) -> Iterator[Finding]:
    grammar, first_rules = unit.stage.grammar, unit.shared(_first_rules)
    # What fails only for want of an undefined symbol is reported at that symbol.
    sides = [(production.left, production.right) for production in grammar.productions]
    sound = graphs.derivable(sides, lambda symbol: symbol not in first_rules)
    for symbol, span in first_rules.items():
        if symbol not in sound:
            parts = (part for rule in grammar.rules_of[symbol] for part in grammar.productions[rule].right)
            needed = listed(grammar.names[part] for part in parts if part in first_rules and part not in sound)
            message = f"{grammar.names[symbol]} can never be finished: each of its rules needs {needed}"
            yield Finding(span, message, "add a rule that ends the recursion")


@check(
    "grammar-cycle",
    reason="""A nonterminal can be rewritten as itself without taking a word. Parses that go round the cycle are left
    out, so counts are finite, and the weight of those parses is missing from `inside`.""",
    bad=_TOY + "VP -> S2\nS2 -> VP",
    good=_TOY + 'VP -> "says" S',
)
def grammar_cycle(unit: CfgUnit) -> Iterator[Finding]:
    grammar = unit.stage.grammar
    seen = set()
    for rule, production in enumerate(grammar.productions):
        loop = grammar.loops.get(production.left)
        if loop is None or loop in seen or loop not in map(grammar.loops.get, grammar.sole_parts(production)):
            continue
        if not grammar.has_features or rule in unit.shared(feature_checks.cyclic_rules):
            seen.add(loop)
            members = [grammar.names[symbol] for symbol in sorted(grammar.loops) if grammar.loops[symbol] == loop]
            message = f"{listed(members, 'and')} can be rewritten as {'each other' if members[1:] else 'itself'} alone"
            hint = "parses that go round this cycle are left out; remove a rule of it, or make it take a word"
            yield Finding(unit.stage.alternative_spans[rule], message, hint)


@check(
    "duplicate-rule",
    reason="A production is written twice. It gives one parse, and its weights are added.",
    bad=_TOY + 'NP -> "she"',
    good=_TOY + 'NP -> "he"',
)
def duplicate_production(unit: CfgUnit) -> Iterator[Finding]:
    if sum(len(rule.alternatives) for rule in unit.section.rules) == len(unit.stage.grammar.productions):
        return
    for _, ((_, first), *others) in unit.shared(compiler_of).entries:
        for rule, again in others:
            fix = removal(rule.span, not unit.stage.weighted) if len(rule.alternatives) == 1 else None
            message = f"this production is already on {first.span.seen_from(again.span)}"
            yield Finding(again.span, message, "remove one of the two", related=first.span, fix=fix)


@check(
    "ambiguity",
    "notice",
    reason="A sentence has more than one parse. The shortest sentences are tried, and the first that has is shown.",
    bad='@cfg\nS -> S "and" S | "go"',
    good='@cfg\nS -> "go" "and" S | "go"',
    ambiguity=True,
)
def ambiguous_grammar(unit: CfgUnit) -> Iterator[Finding]:
    stage = unit.stage
    with suppress(TooLarge):
        language = Language(stage, [above.stage for above in unit.above if isinstance(above.stage, Lexicon)])

        def token(word: str) -> dict[str, str]:
            if word not in language.placeholders and word not in stage.signature.expected_tags:
                return {"word": word}
            terminal = language.placeholders.get(word, language.leaves[word][0].terminal)
            condition = stage.terminals[terminal - stage.grammar.nonterminals].condition
            return dict(satisfiable(condition, unit.flow.domain()).witness or {"word": word})

        for sentence in islice(language.ambiguous(_SENTENCES_TRIED), 20):
            tokens = list(map(token, sentence))
            if witness := unit.inspector.witness(tokens, lambda trial: has_several_parses(trial.after)):
                span = unit.shared(_first_rules)[stage.grammar.start]
                yield Finding(span, "this grammar is ambiguous", "see the parses with run --parses all", witness)
                return


CHECKS = [
    undefined_symbol,
    unreachable_symbol,
    unproductive_symbol,
    grammar_cycle,
    duplicate_production,
    ambiguous_grammar,
    *feature_checks.CHECKS,
    *name_checks(_token_tests),
    documented(
        "weight-sum",
        "warning",
        reason="The weights of a nonterminal's alternatives do not sum to 1. They are used as written.",
        bad='@cfg\nS -> "yes" [0.6] | "no" [0.3]',
        good='@cfg\nS -> "yes" [0.6] | "no" [0.4]',
    ),
    documented(
        "number-as-word",
        "warning",
        reason="""A whole number at the end of an alternative is a word, unless the header has `weights=bare` or the
        rules are numbered `1.`. Where it can only be a weight, `--fix` puts it in brackets.""",
        bad=_TOY.replace("NP VP", "NP VP 1"),
        good=_TOY.replace("NP VP", "NP VP [1]"),
    ),
    documented("empty-grammar", reason="A grammar has no rules.", bad="@cfg", good=_TOY),
]
