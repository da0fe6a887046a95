"""The examples that the page offers, by topic, and the text with which each begins."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

import yaml

from ruleengine.files.packs import parse_pack
from ruleengine.files.resources import packs_folder
from ruleengine.formats.reading import FORMATS
from ruleengine.framework.notation import NOTATIONS
from ruleengine.interpreter.files import PACK_FILE
from ruleengine.model.diagnostics import Error, Span
from ruleengine.playground.folder import BUNDLED
from ruleengine.playground.requests import Json
from ruleengine.playground.typed import AUTO
from ruleengine.syntax.cases import Case, parse_cases
from ruleengine.syntax.sections import read_header, split_sections
from ruleengine.syntax.source import Source

UNSORTED = "More"

_SAMPLE_SENTENCES = 3
_LONGEST_ABOUT = 100


def examples() -> list[dict[str, str]]:
    course = {path.stem: path for path in sorted((packs_folder() / "course").glob("*.rules"))}
    listed = yaml.safe_load((packs_folder() / "course" / "topics.yaml").read_text(encoding="utf-8"))
    topics = {stem: topic for topic, stems in listed.items() for stem in stems if stem in course}
    found = [_example(course[stem], topics.get(stem, UNSORTED)) for stem in {**topics, **course}]
    return found + list(map(_pack, sorted(packs_folder().glob(f"*/{PACK_FILE}"))))


def _first_sentence(text: str) -> str:
    """Up to its colon, if it is long."""
    sentence = text.partition(". ")[0].rstrip(".")
    return sentence.partition(": ")[0] if len(sentence) > _LONGEST_ABOUT else sentence


def _example(path: Path, topic: str) -> dict[str, str]:
    """Described by its opening comment."""
    opening = takewhile(lambda line: line.startswith("//"), path.read_text(encoding="utf-8").splitlines())
    about = _first_sentence(" ".join(line.removeprefix("//").strip() for line in opening))
    title = f"@{path.stem}" if path.stem in NOTATIONS else path.stem
    return {"name": f"{BUNDLED}course/{path.name}", "title": title, "about": about, "topic": topic}


def _pack(manifest: Path) -> dict[str, str]:
    pack, folder = parse_pack(manifest.read_text(encoding="utf-8"), str(manifest)), manifest.parent.name
    about = _first_sentence(pack.description)
    return {"name": f"{BUNDLED}{folder}/{pack.main}", "title": folder, "about": about, "topic": "Packs"}


def sample(source: Source, read: Callable[[str, Span], bytes]) -> Json | None:
    """What to begin with: the inputs of the file's last tests, which reach the most stages. `read` gives a file."""
    inputs: dict[str, None] = {}
    chosen, recording = "", None
    for raw in reversed(split_sections(source)):
        settings = {key: setting.value.text for key, setting in read_header(raw, []).settings.items()}
        given = settings.get("from", "lines").replace("text", "lines")
        if raw.kind != "test" and (inputs or recording):
            break
        if raw.kind != "test" or settings.get("generate") == "yes" or given not in FORMATS:
            continue
        cases = parse_cases(raw, [])
        if FORMATS[given].load:
            recording = recording or next(_recordings(cases, read), None)
        elif chosen in ("", given):
            chosen, inputs = given, {**dict.fromkeys(case.input for case in cases), **inputs}
    # What is pasted over a sample should not be read in the sample's way, so a format is named only if it must be.
    format = AUTO if chosen in ("", "lines", "pairs") else chosen
    text = "\n".join(list(inputs)[:_SAMPLE_SENTENCES])
    return {"text": text, "format": format, "recording": recording} if inputs or recording else None


def _recordings(cases: Iterable[Case], read: Callable[[str, Span], bytes]) -> Iterator[Json]:
    for case in cases:
        with suppress(Error):
            if FORMATS[FORMATS.for_path(case.input) or "text"].load:
                yield {"name": case.input, "data": base64.b64encode(read(case.input, case.span)).decode()}
