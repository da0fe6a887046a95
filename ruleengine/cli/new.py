"""`ruleengine new`."""

from __future__ import annotations

import json
from pathlib import Path

import click

from ruleengine.cli.messages import say
from ruleengine.model.diagnostics import Diagnostic, Error, Span

_MANIFEST = """\
format: 1
name: {name}
language: {language}
licence: ""
credit: ""
main: main.rules
"""

_RULES = """\
// Sections run from top to bottom. This one gives every word a tag.

@lexicon
* : NOUN

// A test runs its left side through the sections above it.

@test
hello world => hello/NOUN world/NOUN
"""


@click.command("new")
@click.argument("name", type=click.Path(path_type=Path))
@click.option("--language", default="en", show_default=True, help="The code of the language that the rules describe.")
def command(name: Path, language: str) -> None:
    """Start a pack in the folder NAME, with one rule and one test."""
    from ruleengine.files.writing import write_text

    title, language = (json.dumps(text, ensure_ascii=False) for text in (name.resolve().name, language))
    files = {name / "main.rules": _RULES, name / "pack.yaml": _MANIFEST.format(name=title, language=language)}
    for path in files:
        if path.exists():
            raise Error(Diagnostic(Span(str(path)), "cannot-write", "this file exists already", "choose another name"))
    name.mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        write_text(path, text)
    say(f'Edit {name / "main.rules"}, then try:\n  ruleengine run {name} -t "hello world"\n  ruleengine test {name}')
