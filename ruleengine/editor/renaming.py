"""Renames a symbol in every file that shares it, tests included, or refuses where that would change a result."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from os.path import basename

from ruleengine.editor.lexing import Token, tokens_of
from ruleengine.editor.project import Project
from ruleengine.editor.symbols import NOUNS, files_sharing, occurrences
from ruleengine.framework.notation import NOTATIONS
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.testing import run_tests
from ruleengine.model.attributes import is_feature
from ruleengine.model.diagnostics import Edit, Error, Span
from ruleengine.model.text import nfc
from ruleengine.syntax.quoting import is_name, quote, spelled
from ruleengine.syntax.roles import TAG_ATTRIBUTES
from ruleengine.syntax.source import Source


def is_renamable(symbol: Token) -> bool:
    if symbol.role == "attribute":
        return is_feature(symbol.text) and symbol.text not in ("distance", "sure")
    return symbol.role in NOUNS and (symbol.role != "value" or is_feature(symbol.owner))


def _place(span: Span) -> str:
    return f"{basename(span.file)}:{span.line}"


def rename(project: Project, symbol: Token, new: str) -> list[Edit]:
    new = nfc(new.strip().lstrip({"set": "$", "variable": "?"}.get(symbol.role, "")))
    if not is_renamable(symbol):
        raise Error(f"{symbol.text} cannot be renamed")
    if (
        not new
        or not is_name(new)
        or spelled(new) != new
        or any(new in notation.style.all_keywords for _, notation in NOTATIONS.working())
    ):
        raise Error(f"{new or 'nothing'} cannot be the name of a {NOUNS[symbol.role]}")
    if new == symbol.text:
        return []
    sharing = files_sharing(project, symbol)
    found = list(occurrences(project, sharing, symbol))
    pipelines = project.including(path for path in sharing if not project.is_bundled(path))
    for obstacle in _obstacles(project, project.included(pipelines), found, symbol, new):
        raise Error(f"{symbol.text} was not renamed: {obstacle}")
    edits = [Edit(token.span, quote(new) if token.quoted else new) for token in found]
    _check_results(project, pipelines, edits, symbol)
    return edits


def _obstacles(project: Project, paths: Sequence[str], found: Sequence[Token], old: Token, new: str) -> Iterator[str]:
    for token in found:
        if project.is_bundled(token.span.file):
            yield f"a bundled pack uses it, at {_place(token.span)}"
    if old.role == "set" and not any(token.defines for token in found):
        yield "no @set defines it"
    for token in occurrences(project, paths, old._replace(text=new)):
        if not token.literal:
            yield f"{new} is already in use, at {_place(token.span)}"
    if old.role == "tag":
        yield from _patterns_that_differ(project, paths, old.text, new)
    tables = (target for path in paths for token, target in project.links(path) if token.owner == "table")
    for table in tables if old.role in ("tag", "attribute", "value") else ():
        if re.search(rf"(?m)[\t,;|=][ \"]*{re.escape(old.text)}[ \"]*(?:[\t,;|=]|$)", project.source(table).text):
            yield f"the table {basename(table)} holds it too, and tables are not edited"


def _patterns_that_differ(project: Project, paths: Iterable[str], old: str, new: str) -> Iterator[str]:
    """`/NN.*/` and `NN.` name tags without spelling them."""
    import regex

    for path in paths:
        for token in (token for sign in "/." for token in tokens_of(project.source(path), sign)):
            if token.role == "regex" and (token.owner in TAG_ATTRIBUTES or (token.is_test and not token.owner)):
                pattern = token.text[1:-1]
            elif token.role == "tag" and not token.quoted and not token.literal and (stem := token.text.rstrip(".")):
                pattern = regex.escape(stem) + token.text[len(stem) :] if stem != token.text else "(?!)"
            else:
                continue
            try:
                differs = bool(regex.fullmatch(pattern, old, timeout=1)) != bool(
                    regex.fullmatch(pattern, new, timeout=1)
                )
            except (regex.error, TimeoutError):
                continue
            if differs:
                yield f"{token.text} at {_place(token.span)} matches only one of {old} and {new}"


def edited(source: Source, edits: Iterable[Edit]) -> str:
    """The text after edits that each lie within a line."""
    lines = list(source.lines)
    for span, text in sorted(edits, reverse=True):
        if span.file == source.name:
            line = lines[span.line - 1]
            lines[span.line - 1] = line[: span.column - 1] + text + line[span.end_column - 1 :]
    return "\n".join(lines)


def _faults(path: str, files: Files) -> set[tuple[str, int]]:
    program = load_program(path, files)
    faults = {(found.file, found.line) for found in program.diagnostics if found.severity == "error"}
    return faults | {(path, outcome.case.span.line) for outcome in run_tests(program) if not outcome.passed}


def _check_results(project: Project, paths: Iterable[str], edits: Sequence[Edit], symbol: Token) -> None:
    """Roles are judged without a grammar, so the real interpreter has the last word."""
    texts = {file: edited(project.source(file), edits) for file in {edit.span.file for edit in edits}}
    after = Files({**project.unsaved, **texts}, project.root)
    for path in paths:
        for place in sorted(_faults(path, after) - _faults(path, project.files)):
            raise Error(f"{symbol.text} was not renamed: that would break {_place(Span(*place))}")
