"""Compiles @entail. A section adds to the one above it, and keeps its options."""

from __future__ import annotations

import re
from typing import Any

from ruleengine.algorithms.logic.reading import SYNTAX as AXIOM
from ruleengine.algorithms.logic.reading import Formula
from ruleengine.framework.notation import YES_NO, Context, Notation, Option, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.model.stage import Signature
from ruleengine.model.thesaurus import HasThesaurus
from ruleengine.notations.entail.method import METHODS, compiler_of
from ruleengine.notations.entail.stage import EntailStage
from ruleengine.notations.entail.style import STYLE
from ruleengine.notations.entail.syntax import SYNTAX

OPTIONS = {
    "method": Option("how the hypothesis is compared with the premise", "trees", tuple(METHODS)),
    "senses": Option("how many of a word's commonest senses count; 0 for all", "0"),
    "within": Option("for method=distance: the most that the edits may cost", "0"),
    "modifiers": Option("for method=trees: whether modifiers may be dropped without a rule", "yes", YES_NO),
    "chain": Option("for method=trees: how many rules may be chained at one word", "3"),
}
_NUMBERS = {"senses": r"[0-9]{1,6}", "chain": r"[0-9]{1,6}", "within": r"[0-9]*\.?[0-9]+"}


def compile_entail(section: Section[Any], context: Context) -> EntailStage:
    above = next(reversed(context.stages_above(EntailStage)), None)
    context.stages_above(HasThesaurus)  # `linked` reads it
    own = {name: value for name, value in section.options.items() if name in section.settings}
    options = {**(above.options if above else section.options), **own}
    for name, form in _NUMBERS.items():
        if not re.fullmatch(form, options[name]):
            wanted = "a number" if name == "within" else "a whole number"
            message = f"{name} must be {wanted}, 0 or more, not {options[name]}"
            raise RulesError(Diagnostic(section.span_of(name), "bad-option", message))
    for rule in (rule for rule in section.rules if isinstance(rule, Formula) != (options["method"] == "logic")):
        kind, wanted = ("an axiom", "logic") if isinstance(rule, Formula) else ("no axiom", "trees")
        message = f"this line is {kind}, but the method is {options['method']}"
        raise RulesError(Diagnostic(rule.span, "bad-option", message, f"put it in a section with method={wanted}"))
    methods = above.methods if above else ()
    method = compiler_of(options["method"])(section, options, context, methods)
    signature = Signature("verdict", method.requires, frozenset({"verdict", "proof"}), needs_pairs=True)
    earlier = tuple(each for each in methods if type(each) is not type(method))
    return EntailStage(signature, options, (*earlier, method), tuple(rule.span for rule in section.rules))


NOTATION = Notation(
    "Decides whether the second text of a pair follows from the first, or contradicts it.",
    SYNTAX,
    compile_entail,
    OPTIONS,
    {("method", "logic"): AXIOM},
    style=STYLE,
    may_be_empty=True,
)
