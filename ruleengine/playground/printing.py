"""The result for the whole text as one document, to copy or download."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping

from ruleengine.formats.views import VIEWS, fields_of, make_view
from ruleengine.formats.views.base import BinaryView, LayerView
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import require, run_batch
from ruleengine.model.batch import Batch
from ruleengine.model.limits import applying_limits
from ruleengine.playground.requests import Json
from ruleengine.playground.trial import wanting
from ruleengine.playground.typed import Typed


def prints_lines(view: str) -> bool:
    """Whether each sentence, pair or document gets one line."""
    made = make_view(view)
    return made.line_an_item or isinstance(made, LayerView | BinaryView)


def _extension_for(view: str) -> str:
    entry = VIEWS.entry(view)
    return entry.extensions[0] if entry and entry.extensions else "txt"


def whole_output(program: Program, typed: Typed, parses: Mapping[str, int], view: str) -> Json:
    """What `ruleengine run` gives, but for the parses that were chosen: `text`, and for a file of sound its `data`."""
    batches, firsts = list[Batch](), [0]
    for batch in typed.settled(program).batches(program):
        batches.append(run_batch(program, wanting(batch, parses, firsts[-1])))
        firsts.append(firsts[-1] + batch.sentence_count)
    printer, stream = make_view(view, program.signatures, fields=fields_of(batches[0]) if batches else ()), io.BytesIO()
    for batch in batches:
        require(batch, printer.requires, f"the view {view}")
    with applying_limits(program.limits):
        pieces = (
            piece for batch, first in zip(batches, firsts, strict=False) for piece in printer.printed(batch, first)
        )
        text = "".join(printer.document(pieces))
        if isinstance(printer, BinaryView):
            printer.write(batches, stream)
    problems = [str(problem) for batch in batches for problem in batch.problems if problem.severity == "error"]
    data = base64.b64encode(stream.getvalue()).decode()
    return {"text": text, "data": data, "extension": _extension_for(view), "problems": problems}
