"""Compiles a file of CG-3."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.limits import check_limit
from ruleengine.model.stage import Signature
from ruleengine.notations.cg3.compiling import Compiler
from ruleengine.notations.cg3.stage import ConstraintGrammarStage
from ruleengine.notations.cg3.syntax import DELIMITERS, SOFT_DELIMITERS, SYNTAX, Directive, Statement


def _with_includes(statements: Iterable[Statement], context: Context, depth: int = 0) -> Iterator[Statement]:
    for statement in statements:
        if isinstance(statement, Directive) and statement.keyword == "INCLUDE":
            [path], problems = statement.values, list[Diagnostic]()
            check_limit("rule-nesting", depth, "this INCLUDE", path.span)
            yield from _with_includes(SYNTAX.statements(context.read(*path), problems), context, depth + 1)
            for problem in problems:
                context.report(problem)
        else:
            yield statement


def compile_cg3(section: Section[Statement], context: Context) -> ConstraintGrammarStage:
    compiler = Compiler(context.report).add(_with_includes(section.rules, context))
    grammar, used = compiler.grammar(), {*compiler.sets.used, DELIMITERS, SOFT_DELIMITERS}
    called = {name.text for name in compiler.calls.values()}
    unused = [(f"the set {name}", span) for name, (_, span) in compiler.sets.names.items() if name not in used]
    unused += [(f"the template {name}", span) for name, (_, span) in compiler.templates.items() if name not in called]
    provides = {"candidates", "deps"} if any(rule.attachment for rule in grammar.rules) else {"candidates"}
    values = dict.fromkeys(["xpos"] * any(rule.added for rule in grammar.rules) + ["rel"] * ("deps" in provides))
    signature = Signature("cg", frozenset(["candidates"]), frozenset(provides), values)
    return ConstraintGrammarStage(signature, grammar, tuple(unused))


NOTATION = Notation("A constraint grammar in the format of CG-3.", SYNTAX, compile_cg3, respells=False)
