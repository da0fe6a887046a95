"""The process in which the playground's rules run: a line of JSON in, a line of JSON out."""

from __future__ import annotations

import faulthandler
import gc
import json
import signal
import sys
from pathlib import Path

from ruleengine.interpreter.collecting import RARE_THRESHOLDS
from ruleengine.model.limits import applying_limits
from ruleengine.playground.answering import answerer
from ruleengine.playground.folder import Folder

_GRACE_SECONDS = 10


def main(seconds: float, limits: dict[str, int]) -> None:
    # Ctrl-C reaches the server too, which then ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Each edit makes many objects and few cycles, and a search for cycles walks all the loaded rules.
    gc.set_threshold(*RARE_THRESHOLDS)
    answer = answerer(Folder(Path.cwd()))
    print("ready", flush=True)
    with applying_limits(limits):
        for line in sys.stdin:
            # Should the server be killed in mid-run, nobody else would end this process.
            faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True)
            print(json.dumps(answer(*json.loads(line))), flush=True)
            faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    main(float(sys.argv[1]), json.loads(sys.argv[2]))
