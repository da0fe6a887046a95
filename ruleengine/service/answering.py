"""The process in which the rules run: a request in, a status and JSON out."""

from __future__ import annotations

import faulthandler
import json
import signal
import traceback
import warnings
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

from ruleengine.api.items import Item
from ruleengine.api.pipeline import Pipeline
from ruleengine.formats.views import make_view
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.shipping import Shipment, unpack
from ruleengine.model.diagnostics import Error
from ruleengine.service.requests import Request, cause_of

_GRACE_SECONDS = 10


def _document(item: Item, request: Request) -> dict[str, Any]:
    if request.view:
        return {"output": item.format(request.view)}
    records = [json.loads(sentence.format("jsonl")) for sentence in item]
    if request.keys is not None:
        records = [{key: record[key] for key in request.keys if key in record} for record in records]
    return {"sentences": records}


def _result(program: Program, request: Request) -> dict[str, Any]:
    if request.view:
        make_view(request.view)  # An unknown one is refused even if the text is empty.
    host = program.host._replace(today=request.today or program.host.today, dates=request.dates or program.host.dates)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        items = Pipeline(replace(program, host=host)).pipe_items(
            request.texts, "pairs" if program.needs_pairs else None
        )
        documents = [_document(item, request) for item in items]
    problems = [str(each.message) for each in caught if each.category is UserWarning]
    return {**({"documents": documents} if request.is_batch else documents[0]), "problems": problems}


def answer(program: Program, request: Request) -> tuple[int, bytes]:
    try:
        status, content = 200, _result(program, request)
    except Error as error:
        status, content = 422, {"error": cause_of(error)}
    except Exception:
        traceback.print_exc()
        status, content = 500, {"error": "ruleengine itself failed; the server's log has the details"}
    return status, json.dumps(content, ensure_ascii=False).encode()


def work(connection: Connection, shipment: Shipment, seconds: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the server too, which then ends this process.
    program = unpack(shipment)
    answer(program, Request(["A b. || A b."]))  # Stages build their indexes at the first run, on no request's time.
    with suppress(EOFError, OSError):
        connection.send(None)
        while True:
            request = connection.recv()
            # Should the server be killed in mid-run, nobody else would end this process.
            faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True)
            connection.send(answer(program, request))
            faulthandler.cancel_dump_traceback_later()
