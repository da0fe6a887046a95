"""Compiles @combine."""

from __future__ import annotations

from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.model.stage import Signature, Stage
from ruleengine.notations.combine.stage import ANY, OPEN, CombineStage, Line
from ruleengine.notations.combine.syntax import SYNTAX, Rule
from ruleengine.syntax.roles import Style
from ruleengine.syntax.votes import weight_in


def compile_combine(section: Section[Rule], context: Context) -> CombineStage:
    column, sure = section.options["column"], weight_in(section.options["sure"])
    if sure is None or not 0 <= sure <= 1:
        raise RulesError(Diagnostic(section.span_of("sure"), "bad-option", "sure= is from 0 to 1", "write sure=0.9"))
    if "unsure" in section.settings and not sure:
        raise RulesError(Diagnostic(section.span_of("unsure"), "bad-option", "no word is unsure", "add sure=0.9"))
    if not section.rules:
        raise RulesError(Diagnostic(section.span, "bad-rules", "this section names no tagger", "write first * 0.9"))
    taggers: dict[str, dict[str, Line]] = {}
    for rule in section.rules:
        name = rule.tagger.text
        if name not in taggers and not any(column in s.signature.provides for s in context.stages_above(Stage, name)):
            message, hint = f"no section above that gives {column} is named {name}", f"name one, as in @hmm {name}"
            context.report(Diagnostic(rule.tagger.span, "bad-rules", message, hint))
        for tag, precision, _ in rule.trusts:
            taggers.setdefault(name, {})[tag.text if tag else ANY] = Line(precision, rule.span)
    own_word = section.options["unsure"] == "word"
    signature = Signature(
        "candidates" if sure and not own_word else "tagged",
        frozenset([column]),
        frozenset([column, *(["candidates", OPEN.name] if sure else [])]),
        {column: None} if own_word else {},
        consults=frozenset(taggers),
    )
    spans = tuple(rule.span for rule in section.rules)
    return CombineStage(signature, column, taggers, spans, section.options["choose"] == "vote", sure, own_word)


NOTATION = Notation(
    "Chooses among the tags of the named taggers above, by how often each is right.",
    SYNTAX,
    compile_combine,
    {
        "column": Option("the tags that are combined", "xpos", ("xpos", "upos")),
        "choose": Option(
            "the tag of the surest tagger, or the one with the greatest sum", "surest", ("surest", "vote")
        ),
        "sure": Option("a word whose best tag has less than this is left open", "0"),
        "unsure": Option("what an open word shows: several tags, or itself", "several", ("several", "word")),
    },
    style=Style(left="word", token_tests=False),
)
