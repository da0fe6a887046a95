"""Compiles @chunks."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ruleengine.framework.notation import YES_NO, Context, Notation, Option, Section
from ruleengine.matching.macros import compile_macros
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.features import values_by_feature
from ruleengine.notations.chunks.stage import ChunksStage, Rule
from ruleengine.notations.chunks.syntax import SYNTAX, ChunkRule
from ruleengine.syntax.nodes import Choice, Macro, Pattern, tests_in, walk
from ruleengine.syntax.quoting import quote
from ruleengine.syntax.roles import GUARDS, Style

_PATTERN = re.compile(r"\w[?*+)]* +\(*\w+[?*+]|\w[?*+] +\w|[\w.)]\|[\w(]")


def _misread(rule: ChunkRule) -> Iterator[Diagnostic]:
    """Patterns from slides that load, but as something else."""
    tests = list(tests_in(rule.pattern))
    for before, test in zip([None, *tests], tests, strict=False):
        kind, text, span = test.primary or ("", "", test.span)
        is_entry = rule.label.kind == "string" and (text[:2].isupper() or " " in text)
        if kind == "string" and test is rule.pattern and (is_entry or _PATTERN.search(text)):
            hint = f"for a pattern, write a colon: '{rule.label.text}': '{text}'; for the word, [word={quote(text)}]"
            yield Diagnostic(span, "misread-pattern", f"this matches only the word {text}", hint, "warning")
        elif kind == "name" and not text.strip(".") and before and _follows_bracket(before.span, span, rule.pattern):
            message = "this dot is a token of its own, and no part of the tags before it"
            hint = "for one tag, write an expression such as /(AT|D.)./; for a full stop, put a space before it"
            yield Diagnostic(span, "misread-pattern", message, hint, "warning")


def _follows_bracket(test: Span, dot: Span, pattern: Pattern) -> bool:
    ends = (node.spans[-1] for node in walk(pattern) if isinstance(node, Choice))
    return test in ends and (test.end_line, test.end_column + 1) == (dot.line, dot.column)


def compile_chunks(section: Section[ChunkRule | Macro], context: Context) -> ChunksStage:
    written = [rule for rule in section.rules if isinstance(rule, ChunkRule)]
    for warning in (warning for rule in written for warning in _misread(rule)):
        context.report(warning)
    labels = frozenset(rule.label.text for rule in written)
    resolver = Resolver(context, labels)
    macros = compile_macros((rule for rule in section.rules if isinstance(rule, Macro)), resolver)
    rules = [
        Rule(
            rule.label.text,
            rule.feats,
            Matcher.compile(rule.pattern, rule.contexts, resolver, rule.span, macros),
            rule.span,
        )
        for rule in written
    ]
    backoff = section.options["backoff"] == "yes"
    values = {"label": labels, **values_by_feature(rule.feats for rule in written)}
    signature = resolver.signature("tree", ["parses"] if backoff else [], ["phrases"], values)
    return ChunksStage(signature, rules, section.options["repeat"] == "yes", backoff)


NOTATION = Notation(
    "Groups tokens and phrases into phrases.",
    SYNTAX,
    compile_chunks,
    {
        "repeat": Option("start again from the first rule after each match", "yes", YES_NO),
        "backoff": Option("run only on sentences that the grammar above could not parse", "no", YES_NO),
    },
    style=Style(GUARDS, dividers=("=", ":=", "->"), left="tag!", captures=True, outlined=True),
    precedence=2,
)
