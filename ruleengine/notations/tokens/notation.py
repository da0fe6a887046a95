"""Compiles @tokens. A section adds to the rules of those above it."""

from __future__ import annotations

import re

from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.macros import compile_macros
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.stage import Signature
from ruleengine.notations.tokens.contexts import Guard, WordResolver
from ruleengine.notations.tokens.stage import TokensStage, default_tokeniser
from ruleengine.notations.tokens.syntax import SYNTAX, EndRule, KeepRule, TokenRule
from ruleengine.notations.tokens.words import NO_GUARD, Keep, Split, WordRules
from ruleengine.syntax.nodes import Macro, Value
from ruleengine.syntax.roles import GUARDS, Style

# Sets of characters, and `\s|$`, in which white space is only one choice among others.
_HARMLESS = re.compile(r"\\s\|\$|\$\|\\s|\\s\|\^|\^\|\\s|\\[^snt]|\[(?!(?: |\\[snt])+\])(?:\\.|[^\]\\])+\]")
_WHITE_SPACE = re.compile(r" |\\[snt]")


def _is_one_token(item: Value, context: Context) -> bool:
    kind, text, span = item
    if kind != "regex" and text.split() != [text]:
        message = "white space always ends a token" if text else "a token cannot be empty"
        context.report(Diagnostic(span, "syntax", message, "name runs of words in a @gazetteer"))
        return False
    if kind == "regex" and "(?x" not in text and _WHITE_SPACE.search(_HARMLESS.sub("", text)):
        message = "this expression asks for white space, but is only ever given the characters between two spaces"
        hint = "put the words around it in a context, as in: keep No. if _ [shape=d]"
        context.report(Diagnostic(span, "unseen-space", message, hint, "warning"))
    return True


def compile_tokens(section: Section[TokenRule], context: Context) -> TokensStage:
    stages = context.stages_above(TokensStage)
    above = stages[-1] if stages else default_tokeniser()
    keeps, splits = list(above.words.keeps), list(above.words.splits)
    guards = [guard._replace(typography=guard.typography or above.signature.typography) for guard in above.guards]
    resolver = WordResolver(context)
    macros = compile_macros((rule for rule in section.rules if isinstance(rule, Macro)), resolver)
    rules = [rule for rule in section.rules if not isinstance(rule, Macro)]
    for rule in rules:
        guard = Guard.compile(rule.contexts, resolver, rule.span, macros)
        if isinstance(rule, EndRule):
            guards.append(guard._replace(ends=rule.ends))
            continue
        number = len(guards) if rule.contexts else NO_GUARD
        guards += [guard] if rule.contexts else []
        items = resolver.expanded(rule.items if isinstance(rule, KeepRule) else [rule.token])
        for kind, text, _ in (item for item in items if _is_one_token(item, context)):
            if isinstance(rule, KeepRule):
                keeps.append(Keep(text, kind == "regex", rule.span, rule.exact, number))
            else:
                words = tuple(word.text for word in rule.words)
                splits.append(Split(text, words, rule.multiword, rule.span, rule.exact, number))
    by_line = section.options["sentences"] == "lines" if "sentences" in section.settings else above.by_line
    word_rules, own = WordRules(tuple(keeps), tuple(splits)), tuple(rule.span for rule in rules)
    return TokensStage(Signature("tokens"), word_rules, by_line, own, tuple(guards))


NOTATION = Notation(
    "Splits raw text into words and sentences.",
    SYNTAX,
    compile_tokens,
    {"sentences": Option("what ends a sentence: its last mark, or each line", "marks", ("marks", "lines"))},
    style=Style(
        openers={
            "keep": "never split this, and never end a sentence at it",
            "split": "make several words of this token",
            "cut": "make several tokens of this one",
            "end": "end a sentence at the _",
            "never": "with end: let the sentence go on at the _",
        },
        keywords=GUARDS,
        left="word",
        right="word",
    ),
    may_be_empty=True,
    precedence=6,
)
