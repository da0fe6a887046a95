"""What may be typed at the cursor: sections, options, files, sets, tags, labels, relations and attributes."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ruleengine.editor import manual
from ruleengine.editor.lexing import Token, option_role, section_at, style_of, token_at, tokens_of
from ruleengine.editor.project import Project
from ruleengine.interpreter.files import PACK_FILE
from ruleengine.interpreter.headers import section_kinds
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Program
from ruleengine.model.attributes import is_feature
from ruleengine.syntax.quoting import spelled
from ruleengine.syntax.roles import LETTER, TAG_ATTRIBUTES
from ruleengine.syntax.source import Source

_TYPED = re.compile(rf"(?:[@$]|(?!-))(?:{LETTER}|(?<={LETTER})[$:-]){{0,80}}$")
_TYPED_PATH = re.compile(r"""(?:@include\s+|(\w+)=)("?)([^\s"]*)$""")
_PLACEHOLDER = "Z"
_LINES_AROUND = 1000


class Choice(NamedTuple):
    text: str
    role: str
    detail: str = ""


class Completion(NamedTuple):
    column: int  # where the text that a choice replaces begins
    choices: list[Choice]


def complete(project: Project, path: str, line: int, column: int) -> Completion:
    source = project.source(path)
    if not 0 < line <= len(source.lines):
        return Completion(column, [])
    before = source.lines[line - 1][: max(column - 1, 0)]
    typed = found[0] if (found := _TYPED.search(before)) else ""
    raw = section_at(source, line)
    is_header = raw.span.line == line and raw.kind not in ("", "set")
    choices: Iterable[Choice]
    if before.strip() == typed and typed.startswith("@"):
        choices = (Choice(f"@{kind}", "section", manual.about_section(kind)[0]) for kind in section_kinds())
    elif (
        is_header
        and (named := _TYPED_PATH.search(before))
        and (not named[1] or option_role(raw.kind, named[1]) == "file")
    ):
        typed, choices = named[3], _files(project, path, named[3], named[1], bool(named[2]))
    elif is_header:
        choices = _in_header(project, path, raw.kind, before[: len(before) - len(typed)])
    else:
        choices = _in_rule(project, source, line, len(before) + 1)
    unique: dict[str, Choice] = {}
    for choice in choices:
        unique.setdefault(choice.text, choice)
    return Completion(len(before) - len(typed) + 1, list(unique.values()))


def _files(project: Project, path: str, typed: str, option: str | None, quoted: bool) -> Iterator[Choice]:
    if not quoted and not option:
        for pack in sorted(Path(project.files.packs).glob(f"*/{PACK_FILE}")):
            yield Choice(pack.parent.name, "file", "bundled pack")
            yield from (
                Choice(f"{pack.parent.name}/{file.stem}", "file") for file in sorted(pack.parent.glob("*.rules"))
            )
    inner = os.path.dirname(typed)
    folder = Path(os.path.realpath(Path(path).parent / inner))
    if project.root and not folder.is_relative_to(project.root):
        return
    with suppress(OSError, ValueError):
        for file in sorted(folder.iterdir()):
            if file.suffix in ((".tsv", ".csv") if option == "table" else (".rules",)) and str(file) != path:
                name = os.path.join(inner, file.name)
                yield Choice(name if quoted else f'"{name}"', "file")


def _in_header(project: Project, path: str, kind: str, before: str) -> Iterator[Choice]:
    options = manual.options_of(kind)
    setting = re.search(r"([\w-]+)=(?:\S*,)?$", before)
    if not setting:
        yield from (
            Choice(f"{name}=", "option", option.help) for name, option in options.items() if f" {name}=" not in before
        )
    elif setting[1] in options and options[setting[1]].choices:
        yield from (Choice(choice, "value") for choice in options[setting[1]].choices)
    elif setting[1] in ("start", "goal", "words"):
        yield from _written(project.source(path), Token("tag", "", section_at(project.source(path), 1).span))


def _in_rule(project: Project, source: Source, line: int, column: int) -> Iterator[Choice]:
    """Types a letter at the cursor, and offers whatever can play the role that this gets."""
    lines, style = list(source.lines), style_of(section_at(source, line).kind)
    lines[line - 1] = lines[line - 1][: column - 1] + _PLACEHOLDER + lines[line - 1][column - 1 :]
    probed = Source(source.name, "\n".join(lines))
    token = token_at(probed, line, column)
    if token is None or token.quoted or token.role in ("comment", "regex") or (token.role == "set" and token.defines):
        return
    program = load_program(source.name, project.files)
    if token.role != "set":
        start = lines[line - 1][: token.span.column - 1]
        # Until its `=` is typed, an attribute's name looks like any other.
        opens_attribute = re.search(
            r"[^\s\[]\[(?:[^\[\]]*,\s*)?$" if style.brackets == "tokens" else r"\[(?:[^\[\]]*,\s*)?$", start
        )
        if opens_attribute and style.brackets != "letters":
            token = token._replace(role="attribute")
        yield from _given(program, token)
        yield from _written(probed, token)
    if token.role == "set" or token.is_test or token.owner:
        for definition in program.sets:
            yield Choice(f"${definition.name}", "set", " ".join(member.text for member in definition.members[:8]))
    if (
        token.role != "set"
        and not token.owner
        and "[" not in lines[line - 1][token.span.column - 2 : token.span.column - 1]
    ):
        yield from (Choice(word, "keyword", about) for word, about in style.all_keywords.items())


def _given(program: Program, token: Token) -> Iterator[Choice]:
    """What the compiled stages can assign, included ones too."""
    if token.role == "attribute":
        yield from (Choice(name, "attribute", about) for name, about in manual.ATTRIBUTES.items())
    wanted = {"tag": TAG_ATTRIBUTES, "relation": {"rel"}, "value": {token.owner}}.get(token.role, set())
    if token.owner in ("xpos", "upos"):
        wanted = {token.owner}
    for stage in program.stages:
        for name, values in stage.signature.values.items():
            if token.role == "attribute" and is_feature(name):
                yield Choice(name, "attribute", "feature")
            elif name in wanted:
                yield from (Choice(_as_typed(value, token), token.role, name) for value in sorted(values or ()))


def _as_typed(value: str, token: Token) -> str:
    if token.literal or spelled(value) == value:
        return value
    # In a token test, quotes alone would mean a word.
    return f"[tag={spelled(value)}]" if token.is_test else spelled(value)


def _written(source: Source, token: Token) -> Iterator[Choice]:
    """Names in this file, since the section being typed in seldom compiles."""
    if token.role == "word" or token.owner in ("xpos", "upos"):
        return
    around = range(token.span.line - _LINES_AROUND, token.span.line + _LINES_AROUND)
    for other in tokens_of(source, lines=around):
        is_named = other.defines or (other.role != "tag" or other.text != other.text.lower())
        is_alike = (other.role, other.scope) == (token.role, token.scope) and (
            token.role != "value" or other.owner == token.owner
        )
        if is_alike and is_named and other.span != token.span and not other.literal:
            yield Choice(_as_typed(other.text, token), token.role)
