"""What a client may send. It holds only texts and settings: never a path, and never rules."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from ruleengine.model.diagnostics import Error, did_you_mean
from ruleengine.model.host import Host

MOST_TEXTS = 10_000

# As JSON Schema, for the OpenAPI description too.
_STRINGS = {"type": "array", "items": {"type": "string"}}
FIELDS: dict[str, dict[str, Any]] = {
    "text": {"type": "string", "description": "One document, as raw text."},
    "texts": {**_STRINGS, "maxItems": MOST_TEXTS, "description": "A batch of documents, in place of `text`."},
    "keys": {**_STRINGS, "description": "Keep only these keys of each sentence, such as `matches`."},
    "view": {"type": "string", "description": "Answer with this view's text, in place of the sentences."},
    "today": {"type": "string", "format": "date", "description": "Relative dates count from this one."},
    "dates": {"type": "string", "enum": ["month-first", "day-first"], "description": "How 03/04/2024 is read."},
}


class Refusal(Exception):
    def __init__(self, status: int, cause: str) -> None:
        super().__init__(status, cause)
        self.status, self.cause = status, cause


def cause_of(error: Error) -> str:
    """Without its place, which would tell a client of the server's files."""
    return "; ".join(found.message for found in error.diagnostics)


class Request(NamedTuple):
    texts: list[str]
    is_batch: bool = False
    keys: list[str] | None = None
    view: str | None = None
    today: str = ""
    dates: str = ""

    @staticmethod
    def of(body: bytes) -> Request:
        given = {name: value for name, value in _object(body).items() if value is not None}
        for name, value in given.items():
            if name not in FIELDS:
                hint = did_you_mean(name[:40], FIELDS) or f"the fields are {', '.join(FIELDS)}"
                raise Refusal(422, f"there is no field {name!r:.40}; {hint}")
            is_list = FIELDS[name]["type"] == "array"
            if isinstance(value, list) != is_list or not all(
                isinstance(one, str) for one in (value if is_list else [value])
            ):
                raise Refusal(422, f"{name} must be {'a list of strings' if is_list else 'a string'}")
        if ("text" in given) == ("texts" in given):
            raise Refusal(422, "give either text or texts")
        if len(texts := given.get("texts", [given.get("text")])) > MOST_TEXTS:
            raise Refusal(413, f"a batch may hold {MOST_TEXTS:,} texts, and this has {len(texts):,}")
        try:
            host = Host.of(today=given.get("today"), dates=given.get("dates"))
        except Error as error:
            raise Refusal(422, cause_of(error)) from None
        return Request(texts, "texts" in given, given.get("keys"), given.get("view"), host.today, host.dates)


def _object(body: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(body)
        json.dumps(fields, ensure_ascii=False).encode()
    except UnicodeError:
        raise Refusal(400, "the request is not UTF-8, or holds half of a character (a lone surrogate)") from None
    except (ValueError, RecursionError) as error:
        raise Refusal(400, f"the request is not JSON: {error}") from None
    if not isinstance(fields, dict):
        raise Refusal(422, 'the request must be a JSON object, such as {"text": "…"}')
    return fields
