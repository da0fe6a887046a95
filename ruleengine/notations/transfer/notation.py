"""Compiles @transfer."""

from __future__ import annotations

from dataclasses import replace

from ruleengine.framework.fluency import check_fluency
from ruleengine.framework.notation import TABLE, YES_NO, Context, Notation, Option, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.matching.trees.glossary import Glossary
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.matching.trees.shapes import canonical, compile_shape, keeps_tree, uses
from ruleengine.matching.trees.translating import CAPITALIZE, ONCE, translation_signature
from ruleengine.matching.trees.words import INHERITED
from ruleengine.matching.trees.writing import compile_output, refuse
from ruleengine.model.diagnostics import RulesError
from ruleengine.notations.transfer.rules import TreeRule, WordRule
from ruleengine.notations.transfer.stage import TransferStage
from ruleengine.syntax.nodes import Marker
from ruleengine.syntax.tree_rules import SYNTAX, TreeRewrite
from ruleengine.syntax.tree_style import STYLE
from ruleengine.syntax.trees import Dependent, Tree


def compile_rule(rule: TreeRewrite, resolver: Resolver) -> TreeRule | WordRule:
    pattern, target = TreePattern.of_rule(rule, resolver), rule.target
    runs = [side for side in (rule.source, target, *rule.alternatives) if not isinstance(side, Tree)]
    if len(runs) == 2 + len(rule.alternatives):
        first, *others = (tuple(compile_output(term, pattern.roles) for term in run) for run in runs[1:])
        return WordRule(pattern, first, rule.span, tuple(others))
    if rule.alternatives:
        refuse(
            rule.span, "only a word rule can offer alternatives", "put the tree in a guard: WORD ==> a | b if [TREE]"
        )
    if not isinstance(target, Tree):
        if not target:
            return TreeRule(pattern, None, {}, None, rule.span, frozenset())
        target = Tree(target[0], (Marker("_", rule.span), *map(Dependent, target[1:])), rule.span)
    if not isinstance(rule.source, Tree) and not target.markers("..."):
        target = replace(target, items=(*target.items, Marker("...", target.span)))
    shape = compile_shape(target, pattern)
    used = uses(shape, pattern)
    repeats = {name: count for name, count in used.items() if count > 1}
    drops = any(
        part.variable not in used or (part.others and canonical(part.others[-1], pattern) not in used)
        for part in pattern.root.walk()
    )
    edits = tuple(part.output for part in shape.walk() if part.output.settings)
    placed = frozenset(used) if drops else None
    return TreeRule(pattern, shape, repeats, edits if keeps_tree(pattern.root, shape) else None, rule.span, placed)


def compile_transfer(section: Section[TreeRewrite], context: Context) -> TransferStage:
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
    if section.options["fluency"]:
        check_fluency(section, context)
    outputs = [shape.output for rule in tree_rules if rule.shape for shape in rule.shape.walk()]
    outputs += [output for rule in word_rules for run in (rule.outputs, *rule.alternatives) for output in run]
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
        section.options["orphans"] == "keep",
        section.options["fluency"],
    )


NOTATION = Notation(
    "Rebuilds dependency trees and replaces their words, to translate.",
    SYNTAX,
    compile_transfer,
    {
        "table": TABLE,
        "choose": Option("a column of the table, such as upos: the entry that agrees with the word in it is preferred"),
        "fluency": Option("the name of an @ngrams section above, which chooses among alternatives and entries"),
        "orphans": Option(
            "what becomes of the dependents of a word that a test matches and a rule deletes",
            "delete",
            ("delete", "keep"),
        ),
        "once": Option(ONCE, "no", YES_NO),
        "capitalize": Option(CAPITALIZE, "yes", YES_NO),
    },
    style=STYLE,
    precedence=1,
)
