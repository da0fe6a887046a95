"""Cuts a file into sections and reads their headers. Needs no grammar, so a cached run never loads one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.text import nfc
from ruleengine.registry import REGISTRY
from ruleengine.syntax import pasted
from ruleengine.syntax.quoting import STRING, unquote
from ruleengine.syntax.remembering import recalled
from ruleengine.syntax.source import Source


class Word(NamedTuple):
    text: str
    span: Span
    quoted: bool = False


class Setting(NamedTuple):
    key: Word
    value: Word


class RawSection(NamedTuple):
    """A header and the unparsed lines under it. The lines above the first header are a section of kind ""."""

    kind: str
    span: Span  # of `@kind`
    header: str  # the whole line
    body: str
    body_line: int
    more: tuple[RawSection, ...] = ()  # the further files of a lexicon that is kept in several

    @property
    def is_whole_file(self) -> bool:
        return bool(self.kind) and not self.header


class Header(NamedTuple):
    name: Word | None
    settings: Mapping[str, Setting]


_KIND = re.compile(r"([^\S\n]*)@([\w-]*)")
_FLAG_DIACRITIC = re.compile(r"@[PNRDCU]\.[^\s@]+@")  # with which an entry of lexc may begin
_HEADER_PART = re.compile(
    rf"""\s*(?:(?P<comment>//.*)|(?:(?P<key>[\w-]+)\s*=\s*)?"""
    rf"""(?P<value>{STRING}|{pasted.CURLY_STRING}|(?:\[[^\]]*\]|,\s+(?![\w-]+\s*=)|(?!//)[^\s"'=])+)|(?P<stray>\S))"""
)


def _header_lines(text: str) -> Iterator[tuple[int, int]]:
    at = text.find("@")
    while at >= 0:
        start, end = text.rfind("\n", 0, at) + 1, text.find("\n", at)
        end = len(text) if end < 0 else end
        if not text[start:at].strip() and not _FLAG_DIACRITIC.match(text, at):
            yield start, end
        at = text.find("@", end)


def whole_file(source: Source, *_: object) -> list[RawSection]:
    """The importer for a file that is one section of the notation with the importer's name."""
    kind = REGISTRY.importers.for_path(source.name) or ""
    return [RawSection(kind, Span(source.name, 1, 1, 1, 1), "", source.text, 1)]


def whole_file_kind(name: str) -> str | None:
    kind = REGISTRY.importers.for_path(name)
    return kind if kind and REGISTRY.importers[kind] is whole_file else None


def split_sections(source: Source) -> list[RawSection]:
    if whole_file_kind(source.name):
        return whole_file(source)
    return list(recalled((split_sections, source), lambda: _split(source)))


def _split(source: Source) -> list[RawSection]:
    text, sections = source.text, []
    current, body_start = RawSection("", Span(source.name, 1), "", "", 1), 0
    for start, end in _header_lines(text):
        header = text[start:end]
        # A test's input may itself begin with @, as a tweet does.
        if current.kind == "test" and re.search(r"\s(=>|⇒)(\s|$)", header.partition("//")[0]):
            continue
        sections.append(current._replace(body=text[body_start:start]))
        line = current.body_line + text.count("\n", body_start, start)
        found = _KIND.match(header)
        assert found
        span = Span(source.name, line, found.end(1) + 1, line, found.end() + 1)
        current, body_start = RawSection(pasted.without_ligatures(found[2]) or "?", span, header, "", line + 1), end + 1
    sections.append(current._replace(body=text[body_start:]))
    return sections


def read_header(section: RawSection, problems: list[Diagnostic]) -> Header:
    """The name and the `key=value` settings of any header but `@set`."""
    name, settings = None, dict[str, Setting]()

    def word(found: re.Match[str], group: str) -> Word:
        text, line = found[group], section.span.line
        span = Span(section.span.file, line, found.start(group) + 1, line, found.end(group) + 1)
        if re.fullmatch(pasted.CURLY_STRING, text):
            text = "".join(pasted.straightened(text))
        if group == "value" and text[0] in "\"'":
            return Word(unquote(text), span, True)
        return Word(nfc(pasted.without_ligatures(text)), span)

    hint = f"a header looks like: @{section.kind} name key=value, with the rules on the lines below it"
    for found in _HEADER_PART.finditer(section.header, section.span.end_column - 1):
        if found["comment"]:
            break
        if found["stray"] or (not found["key"] and (name or settings)):
            stray = word(found, "stray" if found["stray"] else "value")
            problems.append(Diagnostic(stray.span, "syntax", f"unexpected {stray.text} in a header", hint))
            break
        if not found["key"]:
            name = word(found, "value")
        elif (key := word(found, "key")).text in settings:
            problems.append(Diagnostic(key.span, "bad-option", f"{key.text} is set twice", "remove one of the two"))
        else:
            settings[key.text] = Setting(key, word(found, "value"))
    return Header(name, settings)
