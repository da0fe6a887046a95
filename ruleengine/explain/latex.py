"""Explanations as one LaTeX document."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import click

from ruleengine.drawing.latex import DOCUMENT_END, DOCUMENT_START, analysis_latex, escape
from ruleengine.explain.explanation import Explanation, place_of, rule_text
from ruleengine.explain.tables import Table, about_words, inquiry_tables, parts_table, verdict_of
from ruleengine.explain.terminal import Selection, laid_out
from ruleengine.explain.why_not import Inquiry
from ruleengine.formats.views.drawings import analyses_of
from ruleengine.interpreter.program import Program
from ruleengine.model.slicing import select

# A table that is shrunk to the page's width cannot be broken, so a long one is set in pieces.
_LINES_A_PIECE = 44
# TeX cannot measure a box of more than five metres.
_LONGEST_LINE = 2000


def table_latex(program: Program | None, table: Table) -> str:
    """The steps of the result are bold."""
    (headings, *rows), (_, *marks) = laid_out(program, table)
    longest = _LONGEST_LINE // len(headings)

    def line(cells: Iterable[str], style: str) -> str:
        texts = (escape(text if len(text) <= longest else f"{text[:longest]}…") for text in map(click.unstyle, cells))
        return "  " + " & ".join(f"{style}{{{text}}}" if text else "" for text in texts) + r" \\"

    lines = [line(row, r"\textbf" * marked) for row, marked in zip(rows, marks, strict=True)]
    start = [
        r"\begin{adjustbox}{max width=\linewidth}\small",
        rf"\begin{{tabular}}{{*{{{len(headings)}}}{{l}}}}",
        line(headings, r"\textit") + r" \hline",
    ]
    blocks = [
        "\n".join([*start, *lines[at : at + _LINES_A_PIECE], r"\end{tabular}", r"\end{adjustbox}"])
        for at in range(0, len(lines), _LINES_A_PIECE)
    ]
    blocks[:0] = [rf"\emph{{{escape(table.title)}}}\nopagebreak"] if table.title else []
    blocks += [f"… and {table.left_out:,} more"] if table.left_out else []
    return "".join(f"\n{block}\n" for block in blocks)


def _heading(level: str, text: str) -> str:
    return f"\n\\{level}*{{{escape(text)}}}\n"


def explanation_latex(program: Program, explanation: Explanation, selection: Selection) -> str:
    parts = [_heading("section", f"Sentence {explanation.number}: {explanation.text}")]
    for placed, tables in selection.sections(explanation):
        parts += [_heading("subsection", f"{placed.title} ({place_of(placed.span)})")] if tables else []
        parts += (table_latex(program, table) for table in tables)
    if not selection.working:
        output = "\\par\n".join(map(escape, explanation.output.split("\n")))
        parts += [_heading("subsection", "Result"), f"{{\\raggedright\\ttfamily\\parskip=0pt\n{output}\\par}}\n"]
        parts.append(analysis_latex(next(analyses_of(select(explanation.batch, [explanation.sentence])))))
        parts.append(table_latex(program, about_words(parts_table(explanation), selection.places(explanation))))
    return "".join(parts)


def inquiry_latex(program: Program, inquiry: Inquiry) -> str:
    heading = _heading("section", f"{place_of(inquiry.rule)} {rule_text(program, inquiry.rule)}")
    tables = "".join(table_latex(program, table) for table in inquiry_tables(inquiry))
    return f"{heading}{escape(verdict_of(inquiry))}\n{tables}"


def document(sections: Iterable[str]) -> Iterator[str]:
    yield DOCUMENT_START
    yield from sections
    yield DOCUMENT_END
