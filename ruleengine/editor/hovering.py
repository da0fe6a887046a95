"""What to say about the thing under the pointer."""

from __future__ import annotations

from itertools import islice
from os.path import basename
from typing import NamedTuple

from ruleengine.editor import manual
from ruleengine.editor.lexing import Token, section_at, style_of, token_at
from ruleengine.editor.project import Project
from ruleengine.editor.symbols import NOUNS, definitions
from ruleengine.model.diagnostics import Span

_MOST_QUOTED = 4
_WIDEST_QUOTE = 100


class Hover(NamedTuple):
    span: Span
    summary: str
    code: str = ""


def hover(project: Project, path: str, line: int, column: int) -> Hover | None:
    source = project.source(path)
    token = token_at(source, line, column)
    if token is None:
        return None
    summary, code = _describe(project, token, section_at(source, line).kind)
    return Hover(token.span, summary, code) if summary else None


def _describe(project: Project, token: Token, kind: str) -> tuple[str, str]:
    options = manual.options_of(kind)
    if token.role == "section":
        summary, example = manual.about_section(kind)
        return "\n".join(
            [summary, *(f"{name}= {manual.about_option(option)}" for name, option in options.items())]
        ), example
    if token.role == "file":
        target = project.target_of(token)
        return target or "", "\n".join(
            project.source(target).text.split("\n", _MOST_QUOTED)[:_MOST_QUOTED]
        ) if target else ""
    name = token.text if token.role == "option" else token.owner
    if token.role in ("option", "value") and name in options:
        return manual.about_option(options[name]), ""
    if token.role in ("keyword", "attribute"):
        keywords = {**manual.SIGNS, **style_of(kind).all_keywords}
        return (keywords if token.role == "keyword" else manual.ATTRIBUTES).get(token.text, ""), ""
    return _defined(project, token) if token.role in ("tag", "relation", "set", "step") else ("", "")


def _defined(project: Project, token: Token) -> tuple[str, str]:
    found = list(islice(definitions(project, token), _MOST_QUOTED + 1))
    if not found:
        return f"No rule gives {token.text}, so it matches that word, or that tag in the input." * token.is_test, ""
    quotes = dict.fromkeys(_quote(project, span) for span in found[:_MOST_QUOTED])
    verb = "defined" if token.role in ("set", "step") else "given"
    return f"The {NOUNS[token.role]} {token.text}, {verb} by:", "\n".join(
        [*quotes, *["…"] * (len(found) > _MOST_QUOTED)]
    )


def _quote(project: Project, span: Span) -> str:
    line = project.source(span.file).lines[span.line - 1].strip()
    if len(line) > _WIDEST_QUOTE:
        line = f"{line[: _WIDEST_QUOTE // 2]} … {line[-_WIDEST_QUOTE // 2 :]}"
    return f"{line}  // {basename(span.file)}:{span.line}"
