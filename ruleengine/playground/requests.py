"""What the page may send."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ruleengine.model.diagnostics import Error

Json = dict[str, Any]


class Request(NamedTuple):
    """Each action reads only some of these."""

    main: str = ""  # the file that is run
    texts: Mapping[str, str] = {}  # by name, the files whose text in the page may differ from the disk's
    input: str = ""
    format: str = "lines"  # a reader, or one of those in `typed`
    recording: str = ""  # a file of sound in base64, which rules that listen take in place of the text
    view: str = ""  # a view to show in place of the drawings
    working: str = ""  # a working to show in place of the usual figures
    parses: Mapping[str, int] = {}  # by sentence, the rank from 0 of the parse to take
    sentence: int = 0
    file: str = ""
    line: int = 0
    column: int = 0
    name: str = ""
    text: str = ""
    version: str = ""
    new_name: str = ""

    @staticmethod
    def of(fields: Any) -> Request:
        if not isinstance(fields, dict):
            raise Error("a request must be a JSON object")
        given = {key: value for key, value in fields.items() if value is not None}
        for key, value in given.items():
            fits = type(value) is type(Request._field_defaults.get(key))
            items = value.values() if isinstance(value, dict) else ()
            if not fits or not all(type(item) is (str if key == "texts" else int) for item in items):
                raise Error(f"the request's field {key} is unknown or has the wrong type")
        return Request(**given)


def message_of(error: Error) -> str:
    return "\n".join(
        str(found) if found.file else f"{found.message} {found.suggestion}".strip() for found in error.diagnostics
    )
