"""For spreadsheets: one row a match, or with no @extract one row a token."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ruleengine.formats.readers.sentences import as_text
from ruleengine.formats.results import matches_of, stretches_of
from ruleengine.formats.views.base import View, sentence_numbers
from ruleengine.formats.views.interleaving import Strand, interleave, numbered, strand
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.results import WHOLE, Field

_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")
_SIGNED_NUMBER = re.compile(r"[+-](?:[0-9]+|[.,][0-9]+)(?:[.,][0-9]+)*(?:[eE][+-]?[0-9]+)?%?")

_TOKEN_COLUMNS = (
    "file",
    "sentence",
    "id",
    "word",
    "start",
    "end",
    "lemma",
    "upos",
    "xpos",
    "features",
    "chunk",
    "head",
    "rel",
)
_MATCH_COLUMNS = ("file", "sentence", "rule", "start", "end", "text")
_NEEDS_QUOTES = {",": re.compile(r'[",;\t\n\r]'), "\t": re.compile(r'^"|[\t\n\r]')}


def is_formula(text: str, carried: bool = False) -> bool:
    """Whether a spreadsheet would compute it. A number in a field that is only carried along stays a number."""
    return text.startswith(_FORMULA_SIGNS) and not (carried and _SIGNED_NUMBER.fullmatch(text))


def cell(text: str, delimiter: str = ",", carried: bool = False) -> str:
    """An apostrophe keeps a spreadsheet from taking the text for a formula."""
    if is_formula(text, carried):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES[delimiter].search(text) else text


def _after_comma(text: str) -> str:
    return f",{cell(text)}"


def _field_cell(value: Field) -> str:
    """Numbers stand bare, and lists as JSON."""
    if isinstance(value, str):
        return _after_comma(value)
    return "," + cell(json.dumps(value, ensure_ascii=False), carried=True)


class CsvView(View):
    numbered = True

    @cached_property
    def _captures(self) -> list[str] | None:
        """The names of the captures and fields, or None if the pipeline has no @extract."""
        extracting = [signature for signature in self.signatures if "matches" in signature.provides]
        listed = (signature.values.get(kind) or () for kind in ("capture", "field") for signature in extracting)
        return list(dict.fromkeys(name for names in listed for name in sorted(names))) if extracting else None

    @cached_property
    def _has_fields(self) -> bool:
        """Then a column gives the offsets of the captures."""
        return any("matches" in signature.provides and signature.values.get("field") for signature in self.signatures)

    @cached_property
    def _stems(self) -> bool:
        return any("stem" in signature.provides for signature in self.signatures)

    def header(self) -> str:
        names = list(_MATCH_COLUMNS if self._captures is not None else _TOKEN_COLUMNS + ("stem",) * self._stems)
        captures = [*(self._captures or ()), *["offsets"] * self._has_fields]
        for prefix, more in (("capture_", captures), ("record_", self.fields)):
            for name in more:
                while name in names:
                    name = prefix + name
                names.append(name)
        return ",".join(map(cell, names)) + "\n"

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        starts = [
            f"{cell(origin.file)},{number},"
            for origin, number in zip(batch.origins, sentence_numbers(batch, first), strict=True)
        ]
        ends = list(self._carried(batch))
        yield (
            self._tokens(batch, starts, ends) if self._captures is None else "".join(self._matches(batch, starts, ends))
        )

    def _carried(self, batch: Batch) -> Iterator[str]:
        known = set(self.fields)
        for sentence, origin in enumerate(batch.origins):
            fields = origin.fields or {}
            if missing := [name for name in fields if name not in known]:
                known.update(missing)
                message = f"the first records had no field {', '.join(missing)}, so it has no column"
                batch.report(
                    sentence, Diagnostic(batch.place_of(sentence), "left-out", message, "use jsonl", "warning")
                )
            yield "".join(["," + cell(as_text(fields.get(name)), carried=True) for name in self.fields]) + "\n"

    def _tokens(self, batch: Batch, starts: Sequence[str], ends: Sequence[str]) -> str:
        def cells(*names: str) -> list[Strand]:
            return [strand(batch.column(name), _after_comma) for name in names]

        def numbers(*names: str) -> list[Strand]:
            return [numbered(batch.number(name), ",{}", ",") for name in names]

        sentence = batch.sentence_of.astype(np.intp, copy=False)
        parts = [Strand(sentence, starts), numbered(batch.position + 1), *cells("form"), *numbers("start", "end")]
        parts += [*cells("lemma", "upos", "xpos", "feats", "chunk"), *numbers("head"), *cells("rel")]
        return interleave(len(batch), [*parts, *cells(*["stem"] * self._stems), Strand(sentence, ends)])

    def _matches(self, batch: Batch, starts: Sequence[str], ends: Sequence[str]) -> Iterator[str]:
        for sentence in range(batch.sentence_count):
            for match in matches_of(batch, sentence):
                stretches = stretches_of(batch, sentence, match)
                text, start, end = stretches.pop(WHOLE)
                values = {**{name: part.text for name, part in stretches.items()}, **(match.fields or {})}
                cells = [_field_cell(values[name]) if name in values else "," for name in self._captures or ()]
                if self._has_fields:
                    cells.append(_field_cell({name: part[1:] for name, part in stretches.items()} or ""))
                place = ",," if start is None else f",{start},{end}"
                yield f"{starts[sentence]}{cell(match.name)}{place}{_after_comma(text)}{''.join(cells)}{ends[sentence]}"
