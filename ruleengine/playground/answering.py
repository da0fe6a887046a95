"""Answers the page's requests, with no web stack: plain data in, plain data out."""

from __future__ import annotations

import json
import traceback
from collections.abc import Callable
from typing import Any

from ruleengine.model.diagnostics import Error
from ruleengine.playground.actions import Actions
from ruleengine.playground.file_requests import FileRequests
from ruleengine.playground.folder import Conflict, Folder
from ruleengine.playground.requests import Json, Request, message_of


def _public(kind: type) -> frozenset[str]:
    return frozenset(name for name in vars(kind) if not name.startswith("_"))


# These load or run rules, and so may take any time.
SLOW_ACTIONS = _public(Actions)


def fields_in(body: str | bytearray) -> Any:
    try:
        fields = json.loads(body)
        json.dumps(fields, ensure_ascii=False).encode()
    except UnicodeEncodeError:
        raise Error("the rules or the text hold half of a character (a lone surrogate); delete it") from None
    except (ValueError, RecursionError):
        raise Error("this request is not JSON") from None
    return fields


def answerer(folder: Folder, main: str | None = None) -> Callable[[str, Any], Json]:
    """The function that answers an action and its JSON fields. It never raises: a refusal has the key `error`."""
    handlers: dict[str, Callable[[Request], Json]] = {
        name: getattr(owner, name)
        for owner in (Actions(folder), FileRequests(folder, main))
        for name in _public(type(owner))
    }

    def answer(action: str, fields: Any) -> Json:
        try:
            if action not in handlers:
                raise Error(f"there is no action named {action}")
            return handlers[action](Request.of(fields))
        except Conflict as conflict:
            return {"error": message_of(conflict), "conflict": conflict.theirs}
        except Error as error:
            return {"error": message_of(error)}
        except Exception as error:
            traceback.print_exc()
            hint = "The terminal has the details for a bug report, or in an exported playground the browser's console."
            return {"error": f"ruleengine itself failed ({error!r}). {hint}"}

    return answer
