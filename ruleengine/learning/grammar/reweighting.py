"""Writes new weights into the text of a grammar, and leaves the rest of its file alone."""

from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.framework.notation import Context, Section
from ruleengine.model.diagnostics import Span
from ruleengine.notations.cfg.compiling import Compiler
from ruleengine.notations.cfg.rules import Rule
from ruleengine.notations.cfg.writing import rule_lines, symbol_text, weight_text


def reweighted(text: str, section: Section[Rule], context: Context, grammar: Grammar) -> str:
    """`grammar` is the section's own, with other weights. A production that was written twice is left once."""
    sides: dict[Span, list[str]] = {rule.span: [] for rule in section.rules}
    for (_, places), production in zip(Compiler(section, context).entries, grammar.productions, strict=True):
        rule, alternative = places[0]
        right = " ".join(map(symbol_text, alternative.symbols)) or "ε"
        sides[rule.span].append(f"{right} {weight_text(production.weight, 6)}")
    lines = text.split("\n")
    for rule in reversed(section.rules):
        _, line, column, end_line, end_column = rule.span
        written = "\n".join(rule_lines(symbol_text(rule.left), sides[rule.span]))
        lines[line - 1 : end_line] = [lines[line - 1][: column - 1] + written + lines[end_line - 1][end_column - 1 :]]
    return "\n".join(lines)
