"""Compiles @edit."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace

from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.matching.trees.shapes import Shape, compile_shape, uses
from ruleengine.matching.trees.writing import refuse
from ruleengine.model.attributes import is_carried, is_feature
from ruleengine.model.diagnostics import RulesError
from ruleengine.model.stage import Signature
from ruleengine.notations.edit.rules import EditRule, moves_words
from ruleengine.notations.edit.stage import EditStage
from ruleengine.syntax.nodes import Marker
from ruleengine.syntax.tree_rules import SYNTAX, TreeRewrite
from ruleengine.syntax.tree_style import STYLE
from ruleengine.syntax.trees import Term, Tree, terms_in

_ITSELF = " word"  # a variable that nobody can type
_ONLY_EDITS = "@edit neither adds, removes nor respells words"


def _mapped(tree: Tree, change: Callable[[Term], Term]) -> Tree:
    items = [
        item
        if isinstance(item, Marker)
        else replace(item, node=_mapped(item.node, change) if isinstance(item.node, Tree) else change(item.node))
        for item in tree.items
    ]
    return Tree(change(tree.head), tuple(items), tree.span)


def _spelling(term: Term) -> str:
    return "" if term.variable or term.test.negated or not term.test.primary else term.test.primary.text


def _standing_for(term: Term, variable: str) -> Term:
    return replace(term, variable=variable, test=replace(term.test, primary=None))


def _with_named_tests(source: Tree, target: Tree) -> tuple[Tree, Tree]:
    """A word or tag that the right side repeats from the left stands for the word that it matched there."""
    once = {name for name, count in Counter(map(_spelling, terms_in(source))).items() if name and count == 1}

    def named(term: Term) -> Term:
        return replace(term, variable=f" {_spelling(term)}") if _spelling(term) in once else term

    def repeated(term: Term) -> Term:
        return _standing_for(term, f" {_spelling(term)}") if _spelling(term) in once else term

    return _mapped(source, named), _mapped(target, repeated)


def _sides(rule: TreeRewrite, resolver: Resolver) -> tuple[TreePattern, Tree]:
    source, target = rule.source, rule.target
    if rule.alternatives:
        refuse(rule.span, "an edit has one right side", "write a rule for each, with its own guard")
    if not isinstance(target, Tree):
        if len(target) != 1:
            refuse(rule.span, f"{_ONLY_EDITS}, so the right side is one word or a tree", "to do that, use @transfer")
        target = Tree(target[0], (), target[0].span)
    if isinstance(source, Tree):
        source, target = _with_named_tests(source, target)
        return TreePattern.of_rule(rule._replace(source=source), resolver, unmoved=True), target
    pattern = TreePattern.of_rule(rule, resolver, unmoved=True)
    root = replace(pattern.root, variable=pattern.root.variable or _ITSELF)
    if not target.head.variable and _spelling(target.head) in ("", *map(_spelling, source)):
        target = replace(target, head=_standing_for(target.head, root.variable))
    return replace(pattern, root=root, roles={**pattern.roles, root.variable: "head"}), target


def _check(shape: Shape, pattern: TreePattern, target: Tree) -> None:
    for term, part in zip(terms_in(target), shape.walk(), strict=True):
        if not part.output.variable or term.joins or any(each.attribute == "word" for each in part.output.settings):
            refuse(
                term.span,
                f"{_ONLY_EDITS}, and this writes a new one",
                "name a word of the left side, as in ?X[lemma=…]",
            )
    for name, count in uses(shape, pattern).items():
        if count > 1:
            name = "..." if name.startswith("...") else name.strip() if name[0] == " " else f"?{name}"
            refuse(target.span, f"{name} stands twice on the right, and a word has only one head", "remove one")


def compile_rule(rule: TreeRewrite, resolver: Resolver) -> EditRule:
    pattern, target = _sides(rule, resolver)
    shape = compile_shape(target, pattern)
    _check(shape, pattern, target)
    return EditRule(pattern, shape, rule.span)


def _signature(rules: list[EditRule], resolver: Resolver, context: Context) -> Signature:
    values: dict[str, set[str]] = defaultdict(set)
    copied = set()
    for name, value, is_variable in (each for rule in rules for each in rule.settings()):
        for attribute in ("xpos", "upos") if name == "tag" else (name,):
            values[attribute].add(value)
            copied |= {attribute} if is_variable else set()
    moves = any(moves_words(rule.pattern, rule.shape) for rule in rules)
    changes_arcs = moves or "rel" in values
    if moves:
        values["rel"].add("dep")
    provides = {"feats" if is_feature(name) else name for name in values if name != "rel" and not is_carried(name)}
    needs_tree = changes_arcs or any(part.dependents for rule in rules for part in rule.pattern.parts())
    listed = {
        name: None if name in copied else frozenset(found - {""}) for name, found in values.items() if name != "lemma"
    }
    has_view = any(above.provides - {"tokens"} for above in context.signatures_above())
    view = None if has_view and not changes_arcs else "deps" if needs_tree else "tagged"
    return resolver.signature(view, ["deps"] * needs_tree, provides | ({"deps"} if changes_arcs else set()), listed)


def compile_edit(section: Section[TreeRewrite], context: Context) -> EditStage:
    resolver, tree_rules, word_rules = Resolver(context), list[EditRule](), list[EditRule]()
    for rule in section.rules:
        try:
            (tree_rules if isinstance(rule.source, Tree) else word_rules).append(compile_rule(rule, resolver))
        except RulesError as error:
            context.report(error.diagnostics[0])
    return EditStage(_signature(tree_rules + word_rules, resolver, context), tuple(tree_rules), tuple(word_rules))


NOTATION = Notation(
    "Corrects the sentence's own heads, relations, tags, lemmas and features by tree rules.",
    replace(
        SYNTAX, example="[?V, obj: [?N, nmod: ?P, ...], ...] ==> [?V, obl: ?P]  or  bark ==> [upos=VERB]", quick=None
    ),
    compile_edit,
    style=STYLE,
)
