"""Which of the files in a folder are pipelines of their own."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ruleengine.explain.targets import rule_files
from ruleengine.interpreter.files import Files, Location
from ruleengine.linting.settings import settings_for
from ruleengine.model.diagnostics import Error, Span
from ruleengine.syntax.sections import read_header, split_sections


def _included(location: Location, files: Files) -> Iterator[str]:
    with suppress(Error):  # Loading reports what is wrong.
        for section in split_sections(files.source(location, Span(""), [])):
            title, settings = read_header(section, [])
            names = [title] if title and section.kind == "include" else []
            for name in names + [value for option, (_, value) in settings.items() if option == "using"]:
                with suppress(Error):
                    yield os.path.realpath(files.find(name.text, name.span, location).path)


def _is_excluded(location: Location, files: Files) -> bool:
    with suppress(Error):
        return settings_for(location, files).excludes(location.path)
    return False


def roots(arguments: Sequence[str], allow_none: bool = False) -> list[Location]:
    """A file that another of these includes is checked there, where the sets and tags above it are known."""
    files = Files()
    targets = [location for location, _ in rule_files(arguments, allow_none) if not _is_excluded(location, files)]
    by_path = {os.path.realpath(location.path): location for location in targets}
    includes = {path: list(_included(location, files)) for path, location in by_path.items() if len(targets) > 1}
    included = {path for paths in includes.values() for path in paths}
    chosen, reached = [], set[str]()
    # Files that only include each other are reached from no other, so those come last.
    for path in sorted(by_path, key=included.__contains__):
        if path not in reached:
            chosen.append(by_path[path])
            stack = [path]
            while stack:
                if (next_path := stack.pop()) not in reached:
                    reached.add(next_path)
                    stack += includes.get(next_path, ())
    return chosen
