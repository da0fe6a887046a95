"""Reads a file of rules and all that it includes, from top to bottom, collecting every problem."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby

from ruleengine.interpreter import headers
from ruleengine.interpreter.compiling import SectionCompiler
from ruleengine.interpreter.completing import complete
from ruleengine.interpreter.context import DefinedSet, SectionContext, unknown_set
from ruleengine.interpreter.files import Files, Location
from ruleengine.interpreter.idle import idle_sections
from ruleengine.interpreter.importing import imported
from ruleengine.interpreter.program import CaseGroup, Inclusion, Program
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span
from ruleengine.model.limits import applying_limits, check_limit, limit, limits_in_force
from ruleengine.registry import REGISTRY
from ruleengine.syntax.cases import parse_cases
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.sections import (
    Header,
    RawSection,
    Setting,
    Word,
    read_header,
    split_sections,
    whole_file,
    whole_file_kind,
)
from ruleengine.syntax.sets import parse_set, scan_set
from ruleengine.syntax.source import Source
from ruleengine.syntax.typography import escaped_words

_NOWHERE = Span("")
# Text that is not on disk seldom comes again, so it is cached there only if compiling it is slow.
_WORTH_STORING = 50_000
_MOST_SECTIONS = 10_000


class _Loader:
    def __init__(self, program: Program, keep_syntax: bool, open_files: tuple[Location, ...] = ()) -> None:
        self.program, self.keep_syntax, self.open_files = program, keep_syntax, open_files
        self.problems = program.diagnostics
        self.sets: dict[str, DefinedSet] = {}
        self.others: dict[Span, Program] = {}
        self.sections_read = 0
        self.submission: Location | None = None

    def source(self, location: Location, asked_at: Span) -> Source:
        source = self.program.files.source(location, asked_at, self.problems)
        self.program.sources[location.name], self.program.paths[location.name] = source, location.path
        if asked_at.file:
            self.program.inclusions.append(Inclusion(asked_at, location.name))
        if source.may_have_line_of(limit("line-length")):
            longest = max(source.lines, key=len)
            check_limit("line-length", len(longest), "this line", Span(source.name, source.lines.index(longest) + 1))
        return source

    def file(self, location: Location, asked_at: Span, is_main: bool) -> None:
        self.refuse_cycle(location, asked_at)
        source = self.source(location, asked_at)
        importer = REGISTRY.importers.for_path(source.name)
        sections = imported(importer, source, self.problems, self.beside) if importer else split_sections(source)
        outer, self.open_files = self.open_files, (*self.open_files, location)
        if is_main and self.submission and all(raw.kind != "submission" for raw in sections):
            self.file(self.submission, _NOWHERE, is_main=False)
            sections = [raw for raw in sections if raw.kind == "test"]
        for raw in self.with_files_joined(sections):
            self.sections_read += 1
            if self.sections_read > _MOST_SECTIONS:
                self.problems.append(
                    Diagnostic(asked_at, "limit", f"these rules have over {_MOST_SECTIONS:,} sections")
                )
                break
            try:
                self.section(raw, location, is_main)
            except Error as error:
                self.problems += [found if found.file else found._replace(span=raw.span) for found in error.diagnostics]
        self.open_files = outer

    def with_files_joined(self, sections: list[RawSection]) -> Iterator[RawSection]:
        """Includes that follow each other and name files of a notation that `joins_files` become one include."""

        def joining(raw: RawSection) -> object:
            name = read_header(raw, []).name if raw.kind == "include" else None
            kind = whole_file_kind(name.text) if name else None
            return kind if kind and REGISTRY.notations[kind].joins_files else id(raw)

        for _, group in groupby(sections, joining):
            first, *more = group
            yield first._replace(more=tuple(more)) if more else first

    def beside(self, name: str, asked_at: Span) -> Source:
        return self.source(Location(asked_at.file, self.program.paths[asked_at.file]).beside(name), asked_at)

    def refuse_cycle(self, location: Location, asked_at: Span) -> None:
        paths = [os.path.realpath(opened.path) for opened in self.open_files]
        if paths and (path := os.path.realpath(location.path)) in paths:
            cycle = " -> ".join(opened.name for opened in (*self.open_files[paths.index(path) :], location))
            hint = "move what both need to a file of its own"
            raise RulesError(Diagnostic(asked_at, "include-cycle", f"these files include each other: {cycle}", hint))
        check_limit("rule-nesting", len(paths), "this include", asked_at)

    def section(self, raw: RawSection, location: Location, is_main: bool) -> None:
        if raw.kind == "set":
            self.define_set(raw)
        elif raw.kind == "include":
            self.include(raw, location)
        elif raw.kind == "test":
            if is_main:
                self.tests(raw)
        elif raw.kind == "submission":
            self.place_submission(raw, location, is_main)
        elif not raw.kind:
            self.problems += headers.stray_rules(raw)
        elif raw.kind in REGISTRY.notations:
            self.stage(raw, location)
        else:
            self.problems.append(headers.unknown_section(raw))

    def define_set(self, raw: RawSection) -> None:
        rules = scan_set(raw)
        definition = parse_set(raw, rules[0] if rules else None)
        if len(rules) > 1:
            hint = "give each set a line of its own, and begin a line that continues one with |"
            stray = headers.stray_rules(raw, definition.extent.end_line)
            self.problems += stray or [Diagnostic(rules[1].span, "syntax", "this is not part of the set", hint)]
        members: dict[tuple[str, str], Value] = {}
        escaped = escaped_words(f"{raw.header}\n{raw.body}")
        for member in definition.members:
            if member.kind == "set" and member.text not in self.sets:
                self.problems.append(unknown_set(member, self.sets))
            elif member.kind == "set":
                self.program.used_sets.add(self.sets[member.text].span)
                members |= {inner[:2]: inner for inner in self.sets[member.text].members}
                escaped |= self.sets[member.text].escaped
            else:
                members.setdefault(member[:2], member)
        self.sets = {**self.sets, definition.name: DefinedSet(definition.span, tuple(members.values()), escaped)}
        self.program.sets.append(definition)

    def include(self, raw: RawSection, location: Location) -> None:
        header = read_header(raw, self.problems)
        if header.name and whole_file_kind(header.name.text):
            self.include_whole_files(raw, location)
            return
        headers.read_options("include", header, {}, self.problems)
        self.problems += headers.stray_rules(raw)
        if header.name is None:
            hint = 'write @include "other.rules" for a file, or @include en for a pack'
            raise RulesError(Diagnostic(raw.span, "syntax", "this include names nothing", hint))
        found = self.program.files.find(header.name.text, header.name.span, location, bundled=not header.name.quoted)
        self.file(found, header.name.span, is_main=False)

    def include_whole_files(self, raw: RawSection, location: Location) -> None:
        """The options of these includes are those of the one section that their files make."""
        files, settings = [], dict[str, Setting]()
        for include in (raw, *raw.more):
            name, own = read_header(include, self.problems)
            assert name
            self.problems += headers.stray_rules(include)
            found = self.program.files.find(name.text, name.span, location, bundled=not name.quoted)
            files.append((found, whole_file(self.source(found, name.span))[0]))
            settings |= own
        (place, first), *more = files
        self.stage(first._replace(more=tuple(section for _, section in more)), place, Header(None, settings))

    def tests(self, raw: RawSection) -> None:
        header = read_header(raw, self.problems)
        options = headers.read_options("test", header, headers.test_options() if header.settings else {}, self.problems)
        cases, count = parse_cases(raw, self.problems), len(self.program.placed)
        settings = options.get("from") or None, options.get("to") or None, options.get("generate") == "yes"
        points = headers.number_in(header, options, "points") if options else 1
        rank = int(headers.number_in(header, options, "parse", 1)) - 1 if options else 0
        name = header.name.text if header.name else ""
        self.program.tests.append(CaseGroup(raw.span, cases, count, *settings, points, name, rank))

    def place_submission(self, raw: RawSection, location: Location, is_main: bool) -> None:
        if self.program.conditions or not is_main:
            message = "@submission may stand only once, in the assignment's own file"
            raise RulesError(Diagnostic(raw.span, "syntax", message, "remove this one"))
        header = read_header(raw, self.problems)
        options = headers.read_options("submission", header, headers.submission_options(), self.problems)
        self.problems += headers.stray_rules(raw)
        self.program.conditions.append(headers.conditions_of(raw.span, header, options))
        if self.submission:
            self.file(self.submission, _NOWHERE, is_main=False)
        elif options["answer"]:
            place = header.settings["answer"].value.span
            self.file(self.program.files.find(options["answer"], place, location), place, is_main=False)

    def table(self, name: Word, location: Location) -> Source | None:
        try:
            return self.source(location.beside(name.text), name.span)
        except Error as error:
            self.problems += error.diagnostics
            return None

    def sibling(self, location: Location, reference: str, asked_at: Span) -> Source:
        return self.source(location.beside(reference), asked_at)

    def bytes_of(self, location: Location, reference: str, asked_at: Span) -> bytes:
        file = location.beside(reference)
        self.program.paths[file.name] = file.path
        return self.program.files.read(file, asked_at)

    def stage(self, raw: RawSection, location: Location, header: Header | None = None) -> None:
        program, before = self.program, len(self.problems)
        header = header or read_header(raw, self.problems)
        table = self.table(header.settings["table"].value, location) if "table" in header.settings else None
        context = SectionContext(
            tuple(program.placed),
            self.sets,
            partial(self.other, location),
            partial(self.sibling, location),
            partial(self.bytes_of, location),
        )
        placed, reads, diagnostics = SectionCompiler(raw, header, table, program.sources[location.name]).place(
            context,
            sound=all(found.severity != "error" for found in self.problems[before:]),
            on_disk=not program.files.is_unsaved(location) or len(raw.body) > _WORTH_STORING,
            keep_syntax=self.keep_syntax,
        )
        program.placed.append(placed)
        program.used_sets.update(self.sets[name].span for kind, name, _ in reads if kind == "set" and name in self.sets)
        self.problems += diagnostics

    def other(self, location: Location, reference: str, asked_at: Span) -> Program:
        """A file that a stage loads for itself: a pipeline of its own, which sees nothing of this one."""
        if asked_at not in self.others:
            outer = self.program
            other = Program(
                location.beside(reference), outer.files, outer.limits, sources=outer.sources, paths=outer.paths
            )
            try:
                found = outer.files.find(reference, asked_at, location)
                _Loader(other, self.keep_syntax, self.open_files).file(found, asked_at, is_main=False)
            except Error as error:
                other.diagnostics.extend(error.diagnostics)
            self.others[asked_at] = other
            self.problems += other.diagnostics
            outer.loaded.append(other)
            outer.inclusions.extend(other.inclusions)
        return self.others[asked_at]


def load_program(
    rules: str | os.PathLike[str] | Location,
    files: Files | None = None,
    *,
    limits: Mapping[str, int] | None = None,
    keep_syntax: bool = False,
    submission: Location | None = None,
) -> Program:
    """Loads a file, a pack folder or a bundled pack. Raises only if there is no such thing: see `Program.checked`.

    `keep_syntax` saves parsing again for those who will ask for `LoadedSection.section`. A `submission` takes the place
    of the file's `@submission`, or if it has none, of all but its tests.
    """
    files = files or Files()
    main = rules if isinstance(rules, Location) else files.find(os.fspath(rules), _NOWHERE)
    with applying_limits(limits):
        loader = _Loader(program := Program(main, files, limits_in_force()), keep_syntax)
        loader.submission = submission
        loader.file(main, _NOWHERE, is_main=True)
        complete(program)
    program.diagnostics.extend(idle_sections(program))
    order = {name: number for number, name in enumerate(program.sources)}
    unique = sorted(
        dict.fromkeys(files.notices + program.diagnostics), key=lambda found: (order.get(found.file, -1), found.span)
    )
    program.diagnostics[:] = program.quoted(unique)
    return program


def load_text(
    text: str, name: str = "<rules>", *, limits: Mapping[str, int] | None = None, keep_syntax: bool = False
) -> Program:
    """Loads rules from a string, as if it were the file `name`."""
    files = Files({name: text})
    return load_program(files.at(name), files, limits=limits, keep_syntax=keep_syntax)
