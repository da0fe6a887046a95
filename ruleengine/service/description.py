"""The service's OpenAPI description."""

from __future__ import annotations

from typing import Any

from ruleengine.interpreter.program import Program
from ruleengine.service.requests import FIELDS

_REFUSALS = {
    400: "The request is not JSON.",
    408: "The request came too slowly.",
    413: "The request is too large, or its run took too long.",
    415: "The content type is not application/json.",
    422: "A field is unknown or wrong, or the rules refuse the text.",
    429: "Too many requests are waiting.",
}
_TEXT, _COUNT = {"type": "string"}, {"type": "integer"}


def _object(**properties: Any) -> dict[str, Any]:
    return {"type": "object", "properties": properties}


def _list(items: Any) -> dict[str, Any]:
    return {"type": "array", "items": items}


def _named(name: str) -> dict[str, str]:
    return {"$ref": f"#/components/schemas/{name}"}


def _json(description: str, schema: Any) -> dict[str, Any]:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def description_of(program: Program, version: str) -> dict[str, Any]:
    def listed(kind: str) -> list[str]:
        reporting = (each for each in program.signatures if "matches" in each.provides)
        return sorted({name for signature in reporting for name in signature.values.get(kind) or ()})

    stretch = {"text": _TEXT, "start": _COUNT, "end": _COUNT, "tokens": _list(_COUNT)}
    document = {"sentences": _list(_named("Sentence")), "output": _TEXT}
    schemas = {
        "Request": {
            **_object(**FIELDS),
            "additionalProperties": False,
            "oneOf": [{"required": ["text"]}, {"required": ["texts"]}],
        },
        "Result": _object(**document, documents=_list(_object(**document)), problems=_list(_TEXT)),
        "Sentence": _object(text=_TEXT, tokens=_list({"type": "object"}), matches=_list(_named("Match"))),
        "Match": _object(
            rule={**_TEXT, "enum": names} if (names := listed("match")) else _TEXT,
            **stretch,
            captures={"type": "object", "additionalProperties": _object(**stretch)},
            fields={"type": "object", "properties": {name: {} for name in listed("field")}},
        ),
        "Error": {**_object(error=_TEXT), "required": ["error"]},
    }
    responses = {"200": _json("For `text` one document, and for `texts` a list of them.", _named("Result"))}
    responses |= {str(status): _json(cause, _named("Error")) for status, cause in _REFUSALS.items()}
    run = {"requestBody": {**_json("Texts.", _named("Request")), "required": True}, "responses": responses}
    health = {"responses": {"200": _json("The rules are loaded.", _object(status=_TEXT, waiting=_COUNT))}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "ruleengine", "version": version},
        "paths": {
            "/run": {"post": {"operationId": "run", "summary": "Run the rules on a text or a batch.", **run}},
            "/health": {"get": {"operationId": "health", "summary": "Whether the service is up.", **health}},
        },
        "components": {"schemas": schemas},
    }
