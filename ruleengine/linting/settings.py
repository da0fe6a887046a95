"""The `lint:` part of `ruleengine.yaml`, which lies beside the rules or in a folder above them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from ruleengine.interpreter.files import Files, Location
from ruleengine.linting.catalogue import catalogue, unknown_code
from ruleengine.model.diagnostics import Diagnostic, Error, Severity, Span, did_you_mean

if TYPE_CHECKING:
    from yaml import Node

SETTINGS_FILE = "ruleengine.yaml"

_KEYS = ("ignore", "severity", "per-file-ignore", "exclude", "ambiguity", "strict")
_SEVERITIES: dict[str, Severity] = {"error": "error", "warning": "warning", "notice": "notice"}


@dataclass(frozen=True)
class Settings:
    folder: str = ""  # patterns are relative to it
    ignore: frozenset[str] = frozenset()
    severity: Mapping[str, Severity] = field(default_factory=dict)
    per_file_ignore: Mapping[str, frozenset[str]] = field(default_factory=dict)
    exclude: tuple[str, ...] = ()
    ambiguity: bool = False
    strict: bool = False

    def _matches(self, path: str, pattern: str) -> bool:
        try:
            relative = Path(os.path.relpath(path, self.folder))
        except ValueError:  # On Windows, no path leads to another drive.
            relative = Path(Path(path).name)
        names = (relative.name, *(part.as_posix() for part in (relative, *relative.parents)))
        return any(fnmatch(name, pattern.rstrip("/")) for name in names)

    def excludes(self, path: str) -> bool:
        return any(self._matches(path, pattern) for pattern in self.exclude)

    def ignores(self, code: str, path: str) -> bool:
        by_file = self.per_file_ignore.items()
        return code in self.ignore or any(code in codes and self._matches(path, pattern) for pattern, codes in by_file)


def settings_for(location: Location, files: Files) -> Settings:
    """From the nearest file. Raises an Error if that has mistakes."""
    for depth, folder in enumerate(Path(location.path).parents):
        found = Location(location.beside("../" * depth + SETTINGS_FILE).name, str(folder / SETTINGS_FILE))
        if files.is_unsaved(found) or os.path.isfile(found.path):
            try:
                text = files.source(found, Span(""), []).text
            except Error as error:
                if error.diagnostics[0].code == "outside-folder":
                    break
                raise
            return _Reader(found.name).settings(text, str(folder))
    return Settings()


class _Reader:
    """Reads YAML's nodes, which know their lines and are never turned into objects."""

    def __init__(self, file: str) -> None:
        self.file = file

    def fail(self, node: Node, message: str, hint: str = "") -> NoReturn:
        raise Error(Diagnostic(Span(self.file, node.start_mark.line + 1), "bad-settings", message, hint))

    def text(self, node: Node) -> str:
        if not isinstance(node.value, str):
            self.fail(node, "expected a single word here")
        return node.value

    def choice(self, node: Node, choices: tuple[str, ...]) -> str:
        if (text := self.text(node)) not in choices:
            self.fail(node, f"{text} means nothing here", did_you_mean(text, choices) or "write " + ", ".join(choices))
        return text

    def code(self, node: Node) -> str:
        if (code := self.text(node)) not in catalogue():
            unknown = unknown_code(code, Span(""))
            self.fail(node, unknown.message, unknown.suggestion)
        return code

    def items(self, node: Node) -> list[Node]:
        return list(node.value) if node.tag.endswith(":seq") else [node] if node.value else []

    def pairs(self, node: Node | None) -> Iterator[tuple[Node, Node]]:
        if node is not None and node.value:
            if not node.tag.endswith(":map") or isinstance(node.value, str):
                self.fail(node, "expected lines of the form name: value")
            yield from node.value

    def flag(self, node: Node | None) -> bool:
        return node is not None and self.choice(node, ("true", "false", "yes", "no")) in ("true", "yes")

    def settings(self, text: str, folder: str) -> Settings:
        import yaml

        try:
            root = yaml.compose(text, yaml.SafeLoader)
        except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
            mark, cause = getattr(error, "problem_mark", None), getattr(error, "problem", None) or "it cannot be parsed"
            span = Span(self.file, mark.line + 1 if mark else 1)
            raise Error(Diagnostic(span, "bad-settings", f"this is not valid YAML: {cause}")) from None
        parts = {self.choice(key, ("lint",)): value for key, value in self.pairs(root)}
        lint = {self.choice(key, _KEYS): value for key, value in self.pairs(parts.get("lint"))}
        return Settings(
            folder,
            frozenset(map(self.code, self.items(lint["ignore"]) if "ignore" in lint else ())),
            {
                self.code(code): _SEVERITIES[self.choice(severity, tuple(_SEVERITIES))]
                for code, severity in self.pairs(lint.get("severity"))
            },
            {
                self.text(pattern): frozenset(map(self.code, self.items(codes)))
                for pattern, codes in self.pairs(lint.get("per-file-ignore"))
            },
            tuple(map(self.text, self.items(lint["exclude"]) if "exclude" in lint else ())),
            self.flag(lint.get("ambiguity")),
            self.flag(lint.get("strict")),
        )
