"""`pack.yaml`, which names a folder of rules and its main file."""

from __future__ import annotations

import re
from typing import NamedTuple

from ruleengine.files.decoding import unix_lines
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span, did_you_mean
from ruleengine.model.text import nfc

PACK_FORMAT = 1


class Pack(NamedTuple):
    name: str
    language: str = ""
    licence: str = ""
    credit: str = ""
    main: str = "main.rules"
    format: int = PACK_FORMAT
    description: str = ""


def _problem(file: str, line: int, message: str, hint: str = "", code: str = "bad-pack") -> RulesError:
    return RulesError(Diagnostic(Span(file, line), code, message, hint))


def parse_pack(text: str, file: str) -> Pack:
    entries = _entries(text, file)
    version, line = entries.pop("format", (str(PACK_FORMAT), 0))
    if not re.fullmatch(r"[1-9][0-9]{0,8}", version):
        raise _problem(file, line, "the format must be a whole number", f"write format: {PACK_FORMAT}")
    if int(version) > PACK_FORMAT:
        message = f"this pack is in format {version}, and this ruleengine reads format {PACK_FORMAT}"
        raise _problem(file, line, message, "upgrade ruleengine to use it", "newer-format")
    for key, (_, line) in entries.items():
        if key not in Pack._fields:
            hint = did_you_mean(key, Pack._fields) or "the keys are " + ", ".join(Pack._fields)
            raise _problem(file, line, f"a pack has no key named {key}", hint)
    values = {key: value for key, (value, _) in entries.items() if value}
    if "name" not in values:
        raise _problem(file, 1, "this pack has no name", "add a line such as name: my-pack")
    return Pack(**values, format=int(version))


def _entries(text: str, file: str) -> dict[str, tuple[str, int]]:
    """Each key's text and line. Nothing is typed as YAML would, so `language: no` stays Norwegian."""
    import yaml

    text = re.sub(r"(?m)[ \t]+$", "", unix_lines(nfc(text)).replace("\xa0", " ")).replace("\t", "  ")
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or getattr(error, "reason", None) or "it cannot be parsed"
        hint = "put a value that holds a colon in quotes"
        raise _problem(file, mark.line + 1 if mark else 1, f"this is not valid YAML: {cause}", hint) from None
    if not isinstance(root, yaml.MappingNode):
        raise _problem(file, 1, "expected lines such as name: my-pack")
    newer = any(key.value == "format" and value.value != str(PACK_FORMAT) for key, value in root.value)
    entries: dict[str, tuple[str, int]] = {}
    for key, value in root.value:
        line = key.start_mark.line + 1
        items = value.value if isinstance(value, yaml.SequenceNode) else [value]
        if not all(isinstance(node, yaml.ScalarNode) for node in (key, *items)):
            if newer and key.value != "format":
                continue
            raise _problem(file, line, "expected a key and plain text, such as name: my-pack")
        name = key.value.lower().replace("license", "licence")
        if name in entries:
            raise _problem(file, line, f"{name} is already given on line {entries[name][1]}")
        entries[name] = ", ".join(item.value.strip() for item in items), line
    return entries
