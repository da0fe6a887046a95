"""Findings for other programs: JSON, GitHub's workflow commands, and SARIF 2.1.0."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ruleengine.linting.catalogue import catalogue
from ruleengine.model.diagnostics import Diagnostic, Fix, Span


def as_json(found: Diagnostic) -> dict[str, Any]:
    place = {"file": found.file, "line": found.line, "column": found.column}
    return place | {"code": found.code, "severity": found.severity, "message": _whole_message(found, "; ")}


def _whole_message(found: Diagnostic, separator: str) -> str:
    parts = (found.message, found.witness and f"for example: {found.witness}", found.suggestion)
    return separator.join(filter(None, parts))


def json_report(findings: Sequence[Diagnostic]) -> str:
    return json.dumps(list(map(as_json, findings)), ensure_ascii=False, indent=2) + "\n"


def _escaped(text: str, reserved: str = "") -> str:
    return "".join(f"%{ord(letter):02X}" if letter in "%\r\n" + reserved else letter for letter in text)


def github_report(findings: Sequence[Diagnostic], paths: Mapping[str, str]) -> str:
    """`paths` gives, for the names in spans, where the files lie relative to the repository."""
    lines = []
    for found in findings:
        span = found.span
        properties: dict[str, object] = {
            "file": paths.get(span.file, span.file),
            "line": span.line,
            "endLine": span.end_line,
        }
        if span.end_line in (0, span.line):  # GitHub refuses columns across lines.
            properties |= {"col": span.column, "endColumn": span.end_column}
        properties["title"] = found.code
        listed = ",".join(f"{key}={_escaped(str(value), ':,')}" for key, value in properties.items() if value)
        message = _escaped(_whole_message(found, "\n"))
        lines.append(f"::{found.severity} {listed}::{message}\n")
    return "".join(lines)


def _message(text: str) -> dict[str, str]:
    """In SARIF, single braces mark a placeholder."""
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _artifact(file: str, paths: Mapping[str, str]) -> dict[str, str]:
    path = Path(paths.get(file, file))
    return {"uri": path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")}


def _region(span: Span) -> dict[str, int]:
    names = ("startLine", "startColumn", "endLine", "endColumn")
    return {name: number for name, number in zip(names, span[1:], strict=True) if number} or {"startLine": 1}


def _location(span: Span, paths: Mapping[str, str]) -> dict[str, Any]:
    return {"physicalLocation": {"artifactLocation": _artifact(span.file, paths), "region": _region(span)}}


def _fix(fix: Fix, paths: Mapping[str, str]) -> dict[str, Any]:
    changes = [
        {
            "artifactLocation": _artifact(file, paths),
            "replacements": [
                {"deletedRegion": _region(span), "insertedContent": {"text": text}}
                for span, text in fix.edits
                if span.file == file
            ],
        }
        for file in dict.fromkeys(edit.span.file for edit in fix.edits)
    ]
    return {"description": _message(fix.title), "artifactChanges": changes}


def _sarif_rule(code: str) -> dict[str, Any]:
    reasons = " ".join(entry.check.reason for entry in catalogue().get(code, ())) or code
    short = {"text": code.replace("-", " ").capitalize()}
    return {"id": code, "shortDescription": short, "fullDescription": _message(reasons), "help": _message(reasons)}


def sarif_report(findings: Sequence[Diagnostic], paths: Mapping[str, str]) -> str:
    from importlib.metadata import version

    codes = sorted({found.code for found in findings})
    results = []
    for found in findings:
        result: dict[str, Any] = {
            "ruleId": found.code,
            "ruleIndex": codes.index(found.code),
            "level": "note" if found.severity == "notice" else found.severity,
            "message": _message(_whole_message(found, "; ")),
            "locations": [_location(found.span, paths)] if found.file else [],
        }
        if found.related:
            result["relatedLocations"] = [_location(found.related, paths)]
        if found.fix:
            result["fixes"] = [_fix(found.fix, paths)]
        results.append(result)
    driver = {"name": "ruleengine", "version": version("ruleengine"), "rules": list(map(_sarif_rule, codes))}
    run = {"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results}
    log = {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}
    return json.dumps(log, ensure_ascii=False, indent=2) + "\n"
