"""Compiles @transfer."""

from __future__ import annotations

from dataclasses import replace

from ruleengine.framework.notation import TABLE, YES_NO, Context, Notation, Option, Section
from ruleengine.matching.conditions import any_of
from ruleengine.matching.resolver import Resolver
from ruleengine.matching.trees.glossary import Glossary
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.matching.trees.shapes import compile_shape, keeps_tree, uses
from ruleengine.matching.trees.translating import CAPITALIZE, ONCE, translation_signature
from ruleengine.matching.trees.words import INHERITED
from ruleengine.matching.trees.writing import compile_output, refuse
from ruleengine.model.diagnostics import RulesError
from ruleengine.notations.transfer.rules import TreeRule, WordRule
from ruleengine.notations.transfer.stage import TransferStage
from ruleengine.notations.transfer.style import STYLE
from ruleengine.notations.transfer.syntax import SYNTAX, TransferRule
from ruleengine.syntax.nodes import Marker
from ruleengine.syntax.trees import Dependent, Term, Tree


def _with_others(term: Term) -> Tree:
    if term.many:
        refuse(term.span, "a head is one word", f"write ?{term.variable}")
    return Tree(term, (Marker("...", term.span),), term.span)


def _pattern(rule: TransferRule, resolver: Resolver) -> TreePattern:
    if isinstance(rule.source, Tree):
        return TreePattern.compile(rule.source, rule.guards, resolver)
    patterns = [TreePattern.compile(_with_others(term), rule.guards, resolver) for term in rule.source]
    if len(patterns) == 1:
        return patterns[0]
    span = rule.source[0].span.to(rule.source[-1].span)
    if any(pattern.roles for pattern in patterns):
        refuse(span, "alternatives cannot bind variables", "write a rule for each, or [lemma=a|b]")
    root = replace(patterns[0].root, condition=any_of(pattern.root.condition for pattern in patterns), span=span)
    return replace(patterns[0], root=root)


def compile_rule(rule: TransferRule, resolver: Resolver) -> TreeRule | WordRule:
    pattern, target = _pattern(rule, resolver), rule.target
    if not isinstance(rule.source, Tree) and not isinstance(target, Tree):
        return WordRule(pattern, tuple(compile_output(term, pattern.roles) for term in target), rule.span)
    if not isinstance(target, Tree):
        if not target:
            return TreeRule(pattern, None, {}, None, rule.span)
        target = Tree(target[0], (Marker("_", rule.span), *map(Dependent, target[1:])), rule.span)
    if not isinstance(rule.source, Tree) and not target.markers("..."):
        target = replace(target, items=(*target.items, Marker("...", target.span)))
    shape = compile_shape(target, pattern)
    repeats = {name: count for name, count in uses(shape, pattern).items() if count > 1}
    edits = tuple(part.output for part in shape.walk() if part.output.settings)
    return TreeRule(pattern, shape, repeats, edits if keeps_tree(pattern.root, shape) else None, rule.span)


def compile_transfer(section: Section[TransferRule], context: Context) -> TransferStage:
    resolver, rules = Resolver(context), []
    for rule in section.rules:
        try:
            rules.append(compile_rule(rule, resolver))
        except RulesError as error:
            context.report(error.diagnostics[0])
    tree_rules = tuple(rule for rule in rules if isinstance(rule, TreeRule))
    word_rules = tuple(rule for rule in rules if isinstance(rule, WordRule))
    glossary, choose = Glossary.of(section.table), section.options["choose"]
    if choose and not any(name == choose for name, _ in glossary.assigned()):
        hint = "name one of the columns after the first two"
        refuse(section.span_of("choose"), f"the table has no column {choose}", hint, "bad-option")
    outputs = [shape.output for rule in tree_rules if rule.shape for shape in rule.shape.walk()]
    outputs += [output for rule in word_rules for output in rule.outputs]
    needs_tree = any(part.dependents for rule in rules for part in rule.pattern.parts())
    return TransferStage(
        translation_signature(resolver, context.signatures_above(), outputs, glossary.assigned(), needs_tree),
        section.options["capitalize"] == "yes",
        tree_rules,
        word_rules,
        glossary,
        choose,
        section.options["once"] == "yes",
        choose in INHERITED or glossary.reads_source() or any(rule.pattern.reads_source() for rule in rules),
    )


NOTATION = Notation(
    "Rebuilds dependency trees and replaces their words, to translate.",
    SYNTAX,
    compile_transfer,
    {
        "table": TABLE,
        "choose": Option("a column of the table, such as upos: the entry that agrees with the word in it is preferred"),
        "once": Option(ONCE, "no", YES_NO),
        "capitalize": Option(CAPITALIZE, "yes", YES_NO),
    },
    style=STYLE,
    precedence=1,
)
