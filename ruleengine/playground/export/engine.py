"""What engine.js starts in the browser: JSON in, JSON out."""

from __future__ import annotations

import gc
import json
import os
from collections.abc import Callable
from pathlib import Path

from ruleengine.playground.export import stand_ins


def start(root: str, manifest: str) -> Callable[[str, str], str]:
    # The disk is memory too, and goes with the page.
    os.environ["RULEENGINE_CACHE"] = "off"
    os.chdir(root)
    stand_ins.install()

    from ruleengine.interpreter.collecting import RARE_THRESHOLDS
    from ruleengine.model.diagnostics import Error
    from ruleengine.model.limits import applying_limits
    from ruleengine.playground.answering import answerer, fields_in
    from ruleengine.playground.folder import Folder
    from ruleengine.playground.requests import message_of

    gc.set_threshold(*RARE_THRESHOLDS)
    settings = json.loads(manifest)
    answer = answerer(Folder(Path(root)), settings["main"])

    def reply(action: str, body: str) -> str:
        try:
            with applying_limits(settings["limits"]):
                return json.dumps(answer(action, fields_in(body)))
        except Error as error:
            return json.dumps({"error": message_of(error)})

    return reply
