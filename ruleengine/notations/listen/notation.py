"""Compiles @listen. Its network waits for the sections below it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NoReturn

from ruleengine.algorithms.speech.acoustic import Manner, read_model
from ruleengine.algorithms.speech.pronouncing import PHONES
from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.model.stage import Signature
from ruleengine.notations.listen.stage import ListenStage
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token


class _Builder(Builder):
    def start(self, line: Token) -> NoReturn:
        self.fail(self.rule.span, "@listen has no rules of its own", "put this under @cfg, @ngrams or @sounds")


def _number(section: Section[None], name: str) -> float:
    text = section.options[name]
    try:
        number = math.inf if (name, text) == ("tolerance", "none") else float(text)
    except ValueError:
        number = math.nan
    if not (text == "none" and number > 0) and not (-1e6 if name == "penalty" else 0) < number < 1e6:
        hint = "write a number" + " above 0" * (name != "penalty") + ", or none" * (name == "tolerance")
        raise RulesError(Diagnostic(section.span_of(name), "bad-option", f"{name} cannot be {text}", hint))
    return number


def compile_listen(section: Section[None], context: Context) -> ListenStage:
    source = context.read(section.options["model"], section.span_of("model")) if section.options["model"] else None
    settings = {name: _number(section, name) for name in Manner._fields if section.options[name]}
    signature = Signature("tokens", file_format="audio", outlasts=frozenset({"prob", PHONES.name}))
    return ListenStage(signature, read_model(source.text, source.name) if source else None, settings, section.span)


NOTATION = Notation(
    "Turns a recording into words: those that the grammar or language model below it allows.",
    Syntax[None](("listen",), _Builder, '@listen model="my.model.tsv"', regexes=False),
    compile_listen,
    {
        "model": Option("an acoustic model from learn acoustic; by default PocketSphinx's English", role="file"),
        "weight": Option("how much the grammar's weights count against the sounds"),
        "penalty": Option("the cost of each word; more gives fewer words"),
        "beam": Option("how far behind the best a path may fall; more is slower and surer"),
        "tolerance": Option("how much worse than usual speech may fit and not be rejected, or none"),
    },
    may_be_empty=True,
    respells=False,
    precedence=-1,
)
