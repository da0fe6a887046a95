"""The page's requests that run no rules. The server answers these itself, so saving never waits for a slow run."""

from __future__ import annotations

from itertools import takewhile
from pathlib import Path
from typing import Any

from ruleengine.editor.highlighting import highlights
from ruleengine.files.resources import packs_folder
from ruleengine.formats.reading import FORMATS
from ruleengine.formats.views import VIEWS
from ruleengine.framework.notation import NOTATIONS
from ruleengine.playground.folder import BUNDLED, Folder
from ruleengine.playground.requests import Request
from ruleengine.syntax.cases import parse_cases
from ruleengine.syntax.sections import read_header, split_sections
from ruleengine.syntax.source import Source

_SAMPLE_SENTENCES = 3
_FIRST_RULES = """// Write rules here, or choose an example with the button Open.

@lexicon
the a : DET
sleeps : VERB
* : NOUN

@chunks
NP = DET? NOUN+

@test
the cat sleeps => (ROOT (NP (DET the) (NOUN cat)) (VERB sleeps))
"""


class FileRequests:
    def __init__(self, folder: Folder, main: str | None) -> None:
        self._folder, self._main = folder, main

    def start(self, _: Request) -> dict[str, Any]:
        course = sorted((packs_folder() / "course").glob("*.rules"))
        course.sort(key=lambda path: [*NOTATIONS, path.stem].index(path.stem))
        return {
            "main": self._main,
            "folder": self._folder.root.name,
            "files": self._folder.listing(),
            "examples": list(map(_example, course)),
            "formats": sorted(FORMATS, key=lambda name: name != "lines"),
            "views": list(VIEWS),
        }

    def open(self, request: Request) -> dict[str, Any]:
        """With no name, a new file."""
        opened = self._folder.open(request.name or self._folder.unused_name())
        if not request.name:
            opened["text"] = _FIRST_RULES
        return {**opened, "sample": _sample(Source(opened["name"], opened["text"]))}

    def save(self, request: Request) -> dict[str, Any]:
        return self._folder.save(request.name, request.text, request.version or None)

    def highlight(self, request: Request) -> dict[str, Any]:
        return {"tokens": highlights(Source("", request.text))}


def _example(path: Path) -> dict[str, str]:
    """Described by the first sentence of its opening comment."""
    opening = takewhile(lambda line: line.startswith("//"), path.read_text(encoding="utf-8").splitlines())
    about = " ".join(line.removeprefix("//").strip() for line in opening).partition(". ")[0].rstrip(".")
    title = f"@{path.stem}" if path.stem in NOTATIONS else path.stem
    return {"name": f"{BUNDLED}course/{path.name}", "title": title, "about": about}


def _sample(source: Source) -> dict[str, str] | None:
    """A text to begin with: the inputs of the file's last tests, which reach the most stages."""
    inputs: dict[str, None] = {}
    chosen = ""
    for raw in reversed(split_sections(source)):
        settings = {key: setting.value.text for key, setting in read_header(raw, []).settings.items()}
        given = settings.get("from", "lines").replace("text", "lines")
        if raw.kind == "test" and settings.get("generate") != "yes" and given in FORMATS and chosen in ("", given):
            chosen = given
            inputs = {**dict.fromkeys(case.input for case in parse_cases(raw, [])), **inputs}
        elif inputs and raw.kind != "test":
            break
    return {"text": "\n".join(list(inputs)[:_SAMPLE_SENTENCES]), "format": chosen} if inputs else None
