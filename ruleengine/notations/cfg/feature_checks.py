"""The lint checks of @cfg that concern features."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from ruleengine.algorithms.parsing import agenda, graphs
from ruleengine.algorithms.parsing.agenda import EdgeChart
from ruleengine.algorithms.parsing.forest import NO_RULE, Bounds, Node, TooLarge
from ruleengine.algorithms.parsing.results import listed
from ruleengine.framework.checks import Finding, Unit, check, documented
from ruleengine.model.diagnostics import closest
from ruleengine.notations.cfg.compiling import Compiler
from ruleengine.notations.cfg.rules import Rule
from ruleengine.notations.cfg.sentence import features_text
from ruleengine.notations.cfg.stage import CfgStage
from ruleengine.syntax.features import Opaque, every_feature, is_variable
from ruleengine.syntax.nodes import Attribute

CfgUnit = Unit[Rule, CfgStage]

# Nothing is claimed about a grammar whose phrases cannot all be listed within a chart of this size.
_LARGEST_CHART = 4_000_000
_AGREEING = '@cfg\nS -> NP[NUM=?n] VP[NUM=?n]\nNP[NUM=sg] -> "she"\nVP[NUM=sg] -> "sleeps"\n'


def compiler_of(unit: CfgUnit) -> Compiler:
    return Compiler(unit.section, unit.context)


def _every_phrase(unit: CfgUnit) -> EdgeChart | None:
    try:
        grammar = unit.stage.grammar
        return agenda.parse_anything(grammar, Bounds(chart=_LARGEST_CHART)) if grammar.has_features else None
    except TooLarge:
        return None


def cyclic_rules(unit: CfgUnit) -> set[int]:
    """The productions by which a phrase can lie above itself, with the same features, on one span."""
    chart = unit.shared(_every_phrase)
    if chart is None:
        return set()
    ways = [(node[0], rule, [part[0] for part in parts]) for node, each in chart.built.items() for rule, parts in each]
    words = {node[0] for node in chart.built if chart.grammar.is_terminal(chart.symbol(node))}
    empty = graphs.derivable([(node, parts) for node, _, parts in ways if node not in words], lambda _: False)
    edges: dict[int, list[int]] = {}
    for node, _, parts in ways:
        solid = [part for part in parts if part not in empty]
        edges.setdefault(node, []).extend([] if len(solid) > 1 else solid or parts)
    return {chart.labels[node].rule for group in graphs.cycles(edges) for node in group} - {NO_RULE}


@check(
    "feature-clash",
    reason="""The features of a production can never unify with those of the rules around it, so it is part of no
    sentence. This is proved by listing every phrase that the grammar can build.""",
    bad=_AGREEING + 'NP[NUM=pl] -> "they"\nVP[NUM=plu] -> "sleep"',
    good=_AGREEING + 'NP[NUM=pl] -> "they"\nVP[NUM=pl] -> "sleep"',
)
def feature_clash(unit: CfgUnit) -> Iterator[Finding]:
    chart, grammar = unit.shared(_every_phrase), unit.stage.grammar
    if chart is None:
        return
    finished = {rule for ways in chart.built.values() for rule, _ in ways}
    in_sentences = graphs.reachable([chart.root], lambda node: (p for _, parts in chart.built[node] for p in parts))
    used = {rule for node in in_sentences for rule, _ in chart.built[node]}
    suspects = [
        rule
        for rule, production in enumerate(grammar.productions)
        if rule not in used and production.left in grammar.useful and grammar.derives_words(production.right)
    ]
    stuck = _furthest_clashes(chart)
    causes = [rule for rule in suspects if rule not in finished and rule in stuck]
    for rule in causes:
        wanted, phrases = stuck[rule]
        name = grammar.names[chart.wanted(wanted)]
        found = listed((name + features_text(chart.features(phrase)) for phrase in phrases), "and", 4)
        message = f"this production can never apply: it needs {name}{features_text(chart.features(wanted))}"
        yield Finding(unit.stage.alternative_spans[rule], f"{message}, and the grammar gives only {found}")
    # A rule that never applies leaves others without a use, which is no fault of theirs.
    featured = [rule for rule in suspects if rule in finished and any(grammar.productions[rule].features[-1:])]
    for span, rule in {unit.stage.rule_spans[rule]: rule for rule in ([] if causes else featured)}.items():
        production = grammar.productions[rule]
        phrase = grammar.names[production.left] + features_text(production.features[-1])
        message = f"the {phrase} that this rule builds is part of no sentence: nothing around it agrees with it"
        whole = all(each not in used for each in unit.stage.rule_spans.rows_of(span))
        yield Finding(span if whole else unit.stage.alternative_spans[rule], message, "check its values for a slip")


def _furthest_clashes(chart: EdgeChart) -> dict[int, tuple[Node, list[Node]]]:
    """For each rule that stops at a clash: an edge with its dot as far on as it gets, and the phrases that it met."""
    reached: dict[int, int] = {}
    for label in chart.labels:
        reached[label.rule] = max(reached.get(label.rule, 0), label.dot)
    stuck: dict[int, tuple[Node, list[Node]]] = {}
    for edge, phrase in chart.clashes:
        label = chart.labels[edge[0]]
        if label.dot == reached[label.rule] and stuck.setdefault(label.rule, (edge, []))[0] == edge:
            stuck[label.rule][1].append(phrase)
    return stuck


@check(
    "idle-feature",
    reason="""A feature or a variable stands alone where it was surely meant to agree with another. It unifies with
    anything, so the grammar accepts too much.""",
    bad=_AGREEING.replace("VP[NUM=?n]", "VP[NUM=?m]"),
    good=_AGREEING,
)
def idle_feature(unit: CfgUnit) -> Iterator[Finding]:
    if not any(symbol.features for rule in unit.section.rules for a in rule.alternatives for symbol in a.symbols):
        return
    features = [each for symbol in unit.shared(compiler_of).marked for _, each in every_feature(symbol.features)]
    uses = Counter(feature.name for feature in features)
    common = [name for name, count in uses.items() if count > 1]
    for feature in features:
        choice = closest(feature.name, common) if uses[feature.name] == 1 and len(feature.name) > 2 else None
        if choice and _is_slip(feature.name.lower(), choice.lower()):
            yield Finding(feature.span, f"no other rule has a feature {feature.name}", f"did you mean {choice}?")
    yield from {finding.span: finding for rule in unit.section.rules for finding in _lone_variables(rule)}.values()


def _is_slip(name: str, other: str) -> bool:
    return abs(len(name) - len(other)) < 2 and len(set(name) ^ set(other)) < 3


def _lone_variables(rule: Rule) -> Iterator[Finding]:
    for alternative in rule.alternatives:
        symbols = [part for symbol in (rule.left, *alternative.symbols) for part in (symbol, symbol.gap) if part]
        features = [pair for symbol in symbols for pair in every_feature(symbol.features)]
        variables = [(path, each) for path, each in features if isinstance(each, Attribute) and is_variable(each)]
        semantics = " ".join(each.text for _, each in features if isinstance(each, Opaque))
        uses = Counter([*(each.values[0].text for _, each in variables), *re.findall(r"\?(\w+)", semantics)])
        lone: dict[str, str] = {}
        for path, feature in variables:
            _, name, span = feature.values[0]
            if uses[name] == 1 and lone.setdefault(path, name) != name:
                message = f"?{name} and ?{lone[path]} each occur once, so nothing here agrees in {path}"
                yield Finding(span, message, "use one variable for both, or leave the feature out")


CHECKS = [
    feature_clash,
    idle_feature,
    documented(
        "bad-feature",
        reason="A feature of a phrase or a category is set twice, or to something that is not one value or variable.",
        bad=_AGREEING.replace("NP[NUM=sg]", "NP[NUM=sg|pl]"),
        good=_AGREEING,
    ),
    documented(
        "semantic-values",
        "notice",
        reason="""A semantic value is no lambda term. It is kept as text, and is an error only when a meaning that needs
        it is asked for.""",
        bad='@cfg\nS[SEM=<bark rex>] -> "woof"',
        good='@cfg\nS[SEM=<bark(rex)>] -> "woof"',
    ),
]
