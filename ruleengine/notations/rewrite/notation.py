"""Compiles @rewrite."""

from __future__ import annotations

from collections.abc import Sequence

from ruleengine.files.tables import TableRow
from ruleengine.framework.notation import TABLE, YES_NO, Context, Notation, Option, Section
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.resolver import Resolver
from ruleengine.matching.trees.glossary import Glossary
from ruleengine.matching.trees.patterns import reads_source
from ruleengine.matching.trees.translating import CAPITALIZE, ONCE, translation_signature
from ruleengine.matching.trees.writing import compile_output
from ruleengine.model.diagnostics import RulesError
from ruleengine.notations.rewrite.stage import RewriteStage, Rule
from ruleengine.notations.rewrite.syntax import SYNTAX, RewriteRule
from ruleengine.notations.rewrite.variables import rules_of, undeclared
from ruleengine.syntax.roles import GUARDS, Style


def _sources(table: Sequence[TableRow], context: Context) -> list[str]:
    """Each entry's left side, split into tokens as the text is."""
    if not table:
        return []
    sources = [row.left for row in table]
    batch, rows = context.tokeniser().split_each(sources, one_sentence=True)
    words, bounds = batch.column("form").tolist(), batch.bounds.tolist()
    for sentence, row in enumerate(rows):
        sources[row] = " ".join(words[bounds[sentence] : bounds[sentence + 1]])
    return sources


def _reads_source(matcher: Matcher) -> bool:
    roots = [matcher.body, *(side for context in matcher.environments for side in (context.left, context.right))]
    return any(reads_source(step.condition) for root in roots for step in root.walk())


def compile_rewrite(section: Section[RewriteRule], context: Context) -> RewriteStage:
    resolver, rules = Resolver(context), []
    for warning in undeclared(section):
        context.report(warning)
    for rule in rules_of(section):
        try:
            matcher = Matcher.compile(rule.pattern, rule.contexts, resolver, rule.span)
            roles = dict.fromkeys(matcher.capture_names, "many")
            rules.append(Rule(matcher, tuple(compile_output(term, roles) for term in rule.replacement), rule.span))
        except RulesError as error:
            context.report(error.diagnostics[0])
    glossary = Glossary.of(section.table, _sources(section.table, context))
    outputs = [output for rule in rules for output in rule.outputs]
    return RewriteStage(
        translation_signature(resolver, context.signatures_above(), outputs, glossary.assigned()),
        section.options["capitalize"] == "yes",
        tuple(rules),
        glossary,
        section.options["key"],
        section.options["once"] == "yes",
        glossary.reads_source() or any(_reads_source(rule.matcher) for rule in rules),
    )


NOTATION = Notation(
    "Replaces runs of words: word-for-word translation, contraction and elision.",
    SYNTAX,
    compile_rewrite,
    {
        "table": TABLE,
        "key": Option("with lemma, the words of the table's entries match lemmas too", "word", ("word", "lemma")),
        "variables": Option("names that stand for one or more words, as in X used to Y"),
        "once": Option(ONCE, "no", YES_NO),
        "capitalize": Option(CAPITALIZE, "yes", YES_NO),
    },
    style=Style(GUARDS, dividers=("==>",), right="word", captures=True),
)
