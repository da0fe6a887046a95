"""Compiles @sounds."""

from __future__ import annotations

import re
from operator import itemgetter

import numpy as np

from ruleengine.algorithms.speech.pronouncing import PHONES, read_dictionary
from ruleengine.files.decoding import unix_lines
from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.conditions import all_of
from ruleengine.matching.placed import PlacedTest
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.typography import straight
from ruleengine.notations.sounds.letters import compile_letters
from ruleengine.notations.sounds.saying import Line, Table
from ruleengine.notations.sounds.stage import SoundsStage
from ruleengine.notations.sounds.syntax import QUOTED, SYNTAX, Entry, LetterRule
from ruleengine.syntax.expressions import compiled
from ruleengine.syntax.roles import GUARDS, Style
from ruleengine.syntax.source import Source


def _line(entry: Entry, resolver: Resolver) -> Line:
    keys = resolver.expanded(entry.keys)
    expressions = tuple(key.text for key in keys if key.kind == "regex")
    groups = min(compiled(key.text).groups if key.kind == "regex" else 0 for key in keys) if keys else 0
    quoted = " ".join(part for saying in entry.sayings for part in saying if part[0] == QUOTED)
    if (highest := max(map(int, re.findall(r"\\(\d)", quoted)), default=0)) > groups:
        message, hint = f"there is no group {highest} before the colon", "put a part of the expression in ( )"
        resolver.scope.report(Diagnostic(entry.span, "unbound-variable", message, hint))
    place = PlacedTest.compile(all_of([]), entry.contexts, resolver, entry.span) if entry.contexts else None
    words = frozenset(straight(key.text) for key in keys if key.kind != "regex")
    return Line(words, expressions, entry.sayings, place, entry.span)


def _table(source: Source | None) -> Table:
    rows = sorted(read_dictionary(source.text, source.name), key=itemgetter(0)) if source else []
    lines = np.array([row[2] for row in rows], np.int32)
    lengths = np.array(list(map(len, unix_lines(source.text).split("\n"))) if source else [], np.int32)[lines - 1]
    return Table([row[0] for row in rows], [row[1] for row in rows], lines, lengths, source.name if source else "")


def compile_sounds(section: Section[Entry | LetterRule], context: Context) -> SoundsStage:
    resolver = Resolver(context)
    lines = tuple(_line(rule, resolver) for rule in section.rules if isinstance(rule, Entry))
    letters = compile_letters([rule for rule in section.rules if isinstance(rule, LetterRule)], context)
    return SoundsStage(
        resolver.signature("phones", provides=[PHONES.name]), lines, _table(section.table_source), letters
    )


NOTATION = Notation(
    "Says how words are pronounced: by a dictionary, and by letter-to-sound rules.",
    SYNTAX,
    compile_sounds,
    {"table": Option("a table of words and their phones, or a dictionary of Sphinx's", role="file")},
    style=Style(GUARDS, left="word", right="word", brackets="letters", dividers=(":",), tight_lists=True),
    raw_table=True,
    respells=False,
)
