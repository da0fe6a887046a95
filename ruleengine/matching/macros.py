"""`name := pattern`: macros, which may use each other in any order but not in a cycle."""

from __future__ import annotations

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from ruleengine.matching.resolver import Resolver
from ruleengine.matching.steps import Step, around, compile_steps
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.syntax.nodes import Macro, Pattern, tests_in


def names_in(pattern: Pattern) -> list[str]:
    return [test.primary.text for test in tests_in(pattern) if test.primary and test.primary.kind == "name"]


def compile_macros(definitions: Iterable[Macro], resolver: Resolver) -> dict[str, Step]:
    macros: dict[str, Macro] = {}
    for macro in definitions:
        if (first := macros.setdefault(macro.name.text, macro)) is not macro:
            message = f"the macro {macro.name.text} is already defined on {first.span.seen_from(macro.span)}"
            resolver.scope.report(Diagnostic(macro.name.span, "syntax", message, "join the two with |"))
    uses = {name: [used for used in names_in(macro.pattern) if used in macros] for name, macro in macros.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        message = f"these macros use each other: {' -> '.join(cycle)}"
        hint = "a rule with = may use its own label; a macro can repeat with * or +"
        raise RulesError(Diagnostic(macros[cycle[0]].name.span, "macro-cycle", message, hint)) from None
    compiled: dict[str, Step] = {}
    for name in order:
        _, pattern, span = macros[name]
        compiled[name] = around(Step("option", span=span), compile_steps(pattern, resolver, span, compiled))
    return compiled
