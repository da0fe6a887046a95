"""Compiles @tokens. A section adds to the rules of those above it."""

from __future__ import annotations

from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.stage import Signature
from ruleengine.notations.tokens.stage import TokensStage
from ruleengine.notations.tokens.syntax import SYNTAX, KeepRule, SplitRule
from ruleengine.notations.tokens.words import Keep, Split, WordRules
from ruleengine.syntax.roles import Style


def compile_tokens(section: Section[KeepRule | SplitRule], context: Context) -> TokensStage:
    above = context.stages_above(TokensStage)
    keeps, splits = (list(above[-1].words.keeps), list(above[-1].words.splits)) if above else ([], [])
    for rule in section.rules:
        items = Resolver(context).expanded(rule.items if isinstance(rule, KeepRule) else [rule.token])
        for kind, text, span in items:
            if kind != "regex" and text.split() != [text]:
                message, hint = "white space always ends a token", "name runs of words in a @gazetteer"
                context.report(Diagnostic(span, "syntax", message if text else "a token cannot be empty", hint))
            elif isinstance(rule, KeepRule):
                keeps.append(Keep(text, kind == "regex", rule.span))
            else:
                splits.append(Split(text, tuple(word.text for word in rule.words), rule.multiword, rule.span))
    by_line = section.options["sentences"] == "lines"
    if above and "sentences" not in section.settings:
        by_line = above[-1].by_line
    own = tuple(rule.span for rule in section.rules)
    return TokensStage(Signature("tokens"), WordRules(tuple(keeps), tuple(splits)), by_line, own)


NOTATION = Notation(
    "Splits raw text into words and sentences.",
    SYNTAX,
    compile_tokens,
    {"sentences": Option("what ends a sentence: its last mark, or each line", "marks", ("marks", "lines"))},
    style=Style(
        openers={
            "keep": "never split this, and never end a sentence at it",
            "split": "make several words of this token",
        },
        left="word",
        right="word",
    ),
    may_be_empty=True,
    precedence=6,
)
