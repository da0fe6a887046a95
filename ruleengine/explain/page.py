"""Explanations as one HTML page that loads nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ruleengine.drawing.markup import escape
from ruleengine.explain.explanation import Explanation, place_of, rule_text
from ruleengine.explain.tables import Line, Table, about_words, inquiry_tables, parts_table, verdict_of
from ruleengine.explain.terminal import Selection
from ruleengine.explain.why_not import Inquiry
from ruleengine.formats.views.drawings import sentence_html
from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import Span

_START = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>TITLE</title>
<style>
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; --accent: light-dark(#0a5cad, #7cb8f5); }
body { margin: 2rem auto; padding: 0 1rem; max-width: 80rem; }
h1 { font-size: 1.4rem; } h2 { font-size: 1.15rem; margin-top: 2.5rem; border-top: 1px solid #8886; padding-top: 1rem; }
summary { cursor: pointer; font-weight: 600; margin: .6rem 0; }
pre, td, code { font: .85rem/1.4 ui-monospace, monospace; }
pre { white-space: pre-wrap; background: #8881; padding: .6rem; border-radius: 4px; }
.scroll { overflow-x: auto; } table { border-collapse: collapse; margin-bottom: .8rem; }
caption { text-align: left; font-style: italic; white-space: nowrap; }
th { text-align: left; font-size: .8rem; opacity: .75; }
th, td { padding: .15rem .9rem .15rem .3rem; vertical-align: top; border-bottom: 1px solid #8883; }
td { white-space: pre; } td.why { white-space: normal; min-width: 22rem; }
tr.chosen td { font-weight: 700; } tr.lit td { background: #fc04; }
.place { color: var(--accent); font-weight: 400; } .note { font-style: italic; opacity: .75; }
.words button { font: inherit; margin: .1rem; padding: .1rem .45rem; border: 1px solid #8886; border-radius: 4px;
  background: none; color: inherit; cursor: pointer; }
.words button[aria-pressed=true] { background: #fc06; border-color: currentColor; }
.sentence > .text { display: none; }
</style>
</head>
<body>
<h1>TITLE</h1>
"""

_END = """<script>
document.addEventListener("click", event => {
  const button = event.target.closest(".words button"), section = button?.closest("section");
  if (!button) return;
  const on = button.ariaPressed !== "true";
  for (const other of section.querySelectorAll(".words button")) other.ariaPressed = on && other === button;
  for (const row of section.querySelectorAll("tr[data-words]"))
    row.classList.toggle("lit", on && row.dataset.words.split(" ").includes(button.value));
});
</script>
</body>
</html>
"""


def _rule(program: Program, rule: Span) -> str:
    return f'<span class="place">{escape(place_of(rule))}</span> <code>{escape(rule_text(program, rule))}</code>'


def _row(program: Program | None, line: Line) -> str:
    reasons = [_rule(program, rule) for rule in line.rules if program]
    reasons += [f'<span class="note">{escape(line.note)}</span>'] if line.note else []
    cells = "".join(f"<td><bdi>{'<br>'.join(map(escape, cell.split(chr(10))))}</bdi></td>" for cell in line.cells)
    attributes = f'data-words="{" ".join(map(str, line.words))}"' + ' class="chosen"' * bool(line.chosen)
    return f'<tr {attributes}>{cells}<td class="why">{"<br>".join(reasons)}</td></tr>\n'


def _table(program: Program | None, table: Table) -> str:
    ruled = any(line.rules or line.note for line in table.lines)
    caption = f"<caption>{escape(table.title)}</caption>" if table.title else ""
    head = "".join(f"<th>{escape(name)}</th>" for name in (*table.columns, "rule" * ruled))
    rows = "".join(_row(program, line) for line in table.lines)
    more = f'<p class="note">… and {table.left_out:,} more; --rows all shows them</p>' if table.left_out else ""
    return f'<div class="scroll"><table>{caption}<tr>{head}</tr>\n{rows}</table></div>{more}\n'


def explanation_html(program: Program, explanation: Explanation, selection: Selection) -> str:
    buttons = "".join(
        f'<button value="{place}" aria-pressed="false">{escape(word)}</button>'
        for place, word in enumerate(explanation.words)
    )
    parts = [
        f"<section><h2>Sentence {explanation.number}: <bdi>{escape(explanation.text)}</bdi></h2>",
        sentence_html(explanation.batch, explanation.sentence),
        f"<pre>{'<br>'.join(map(escape, explanation.output.split(chr(10))))}</pre>",
        '<p class="note">Choose a word to mark every step that concerns it.</p>',
        f'<p class="words" dir="auto">{buttons}</p>',
        "<details open><summary>The rule behind each part</summary>",
        _table(program, about_words(parts_table(explanation), selection.places(explanation))) + "</details>",
    ]
    if selection.working:
        parts = [parts[0], *parts[3:5]]
    for placed, tables in selection.sections(explanation):
        if tables:
            title = f'{escape(placed.title)} <span class="place">{escape(place_of(placed.span))}</span>'
            body = "".join(_table(program, table) for table in tables)
            parts.append(f"<details open><summary>{title}</summary>{body}</details>")
    return "\n".join([*parts, "</section>\n"])


def tables_page(title: str, tables: Iterable[Table]) -> Iterator[str]:
    yield _START.replace("TITLE", escape(title))
    yield from (_table(None, table) for table in tables)
    yield _END


def inquiry_html(program: Program, inquiry: Inquiry) -> str:
    tables = "".join(_table(program, table) for table in inquiry_tables(inquiry))
    return f"<section><h2>{_rule(program, inquiry.rule)}</h2><p>{verdict_of(inquiry)}</p>\n{tables}</section>\n"


def opening(title: str) -> str:
    return _START.replace("TITLE", escape(title))


def page(program: Program, sections: Iterable[str]) -> Iterator[str]:
    yield opening(f"{program.main.name}, explained")
    yield from sections
    yield _END
