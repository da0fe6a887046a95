"""Whatever a cache holds, the process lives; and Ctrl-C gets into a compiled loop."""

import random
import signal
import subprocess
import sys
import time
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

import ruleengine
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.running import run_batch
from ruleengine.interpreter.testing import input_batch
from tests.support import ROOT


def damaged(value, rng):
    """Copies of a stage, each with one array of integers spoilt or cut short, as a forged checksum would let in."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "i" and value.size:
        for wrong in (-2, np.iinfo(value.dtype).max):
            copy = value.copy()
            copy.flat[rng.randrange(copy.size)] = wrong
            yield copy
        yield value[: len(value) // 2]
    elif is_dataclass(value) and not isinstance(value, type):
        for field in (field for field in fields(value) if field.init):
            yield from (replace(value, **{field.name: new}) for new in damaged(getattr(value, field.name), rng))
    elif isinstance(value, tuple | list):
        for at, item in enumerate(value[:12]):
            for new in damaged(item, rng):
                yield getattr(value, "_make", type(value))([*value[:at], new, *value[at + 1 :]])


def run_damaged(kinds):
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    for kind in kinds:
        program = load_program(f"course/{kind}").checked()
        batch, tried = input_batch(program, program.tests[0], program.tests[0].cases), 0
        for at, placed in enumerate(program.placed):
            for stage in damaged(placed.stage, random.Random(0)) if placed.kind == kind else ():
                print(kind, tried := tried + 1, flush=True)
                try:
                    run_batch(
                        replace(program, placed=[*program.placed[:at], replace(placed, stage=stage)]), batch.copy()
                    )
                except Exception:
                    continue


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the memory of a child")
def test_damaged_arrays_never_end_the_process():
    kinds = ["hmm", "malt", "cfg", "morphemes", "ngrams", "weights", "arcs", "transducer"]
    code = f"from tests.kernels.test_robustness import run_damaged; run_damaged({kinds})"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, timeout=280)
    assert done.returncode == 0, (done.stdout[-40:], done.stderr[-2000:])
    assert done.stdout.count("\n") > 100


class Interrupted(BaseException):
    pass


LONG_RUNS = {
    "chart": ('@cfg\nS -> S S | "a"', "a " * 1500),
    "agenda": ('@cfg\nS[F=?f] -> S[F=?f] S[F=?f] | "a"', "a " * 500),
    "trees": (
        "@malt\n{input: [?, ...], stack: [?, ...]} ==> leftArc(x)\n"
        "@extract on=deps\nm = [?H, >> ?A, >> ?B, >> ?C, >> ?D, >> ?E, >> b?, >> [a, b]]",
        "a " * 300,
    ),
}


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer of CPU time")
@pytest.mark.parametrize("name", LONG_RUNS)
def test_a_signal_stops_a_long_run(name):
    def interrupt(*_):
        raise Interrupted

    rules, text = LONG_RUNS[name]
    limits = dict.fromkeys(["chart-words", "chart-size", "sentence-words", "tree-steps"], 10**12)
    pipeline, earlier = ruleengine.loads(rules, limits=limits), signal.signal(signal.SIGVTALRM, interrupt)
    try:
        started = time.process_time()
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
        with pytest.raises(Interrupted):
            pipeline.run(text, "tokens")[0].format("count" if name != "trees" else "matches")
        assert time.process_time() - started < 2
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
