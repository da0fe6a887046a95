"""Turns a JSON array of records, or records that take several lines each, into JSON Lines as it arrives."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from ruleengine.files.decoding import count_lines
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.limits import limit

_BETWEEN = re.compile(r"[\s,]*")
_END_OF_VALUE = json.JSONDecoder(strict=False).raw_decode


def as_json_lines(pieces: Iterable[str], file: str) -> Iterator[str]:
    """Each record stays on the line where it starts, or takes the next free one if it shares that with others."""
    held, line, written, brackets = "", 1, 0, ""

    def refusal(message: str, before: str = "") -> InputError:
        hint = "write one array of objects, or one whole object on each line"
        return InputError(Diagnostic(Span(file, line + count_lines(before)), "bad-input", message, hint))

    for piece in chain(pieces, [None]):
        held, at, output, failure = held + (piece or ""), 0, [], None
        while (gap := _BETWEEN.match(held, at)) and (start := gap.end()) < len(held):
            line, at = line + count_lines(gap[0]), start
            if brackets == "[]":
                failure = refusal("there is more after the end of the JSON array")
                break
            if held[at] == "[]"[len(brackets)] and (brackets or not written):
                brackets, at = brackets + held[at], at + 1
                continue
            try:
                _, end = _END_OF_VALUE(held, at)
            except (ValueError, RecursionError) as error:
                if piece is None or len(held) - at > limit("line-length"):
                    cause = getattr(error, "msg", "it is too deep or too long").lower().removesuffix(" at")
                    failure = refusal(f"this record is not JSON: {cause}", held[at : getattr(error, "pos", at)])
                break
            blank = max(line - written - 1, 0)
            output.append("\n" * blank + held[at:end].replace("\n", " ").replace("\r", " ") + "\n")
            written, line, at = written + blank + 1, line + count_lines(held[at:end]), end
        held = held[at:]
        yield from filter(None, ["".join(output)])
        if failure:
            raise failure
    if brackets == "[":
        raise refusal("this JSON array is never closed")
