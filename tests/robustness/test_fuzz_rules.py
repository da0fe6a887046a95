"""Any text in any notation loads, runs, lints and formats, or gives a ruleengine.Error. Nothing hangs."""

import random
import re
import signal
import traceback
from contextlib import contextmanager, suppress

import pytest

from ruleengine.explain.explanation import explain_batch
from ruleengine.framework.notation import NOTATIONS
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.testing import input_batch, run_tests
from ruleengine.linting.formatting import format_text
from ruleengine.linting.linter import lint_program
from ruleengine.model.diagnostics import Error
from tests.robustness.mutation import SCALE, mutated
from tests.support import EXAMPLES, ROOT

pytestmark = pytest.mark.timeout(300 * max(SCALE, 1))

SECONDS = 10
SEEDS = {
    str(path): re.sub(r"(?m)^//.*\n", "", path.read_text("utf-8"))
    for path in sorted([*EXAMPLES.glob("*.rules"), *(ROOT / "rules" / "course").glob("*.rules")])
    # Compiling a bundled pack afresh would pass for a hang.
    if not re.search(r"(?m)^@include \w", path.read_text("utf-8"))
}
STANDALONE = [ROOT / "tests/compatibility/format_2" / name for name in ("voice.rules", "coreference.rules")]
SEEDS |= {str(path): path.read_text("utf-8") for path in STANDALONE}
NLTK_GRAMMARS = [
    "% start S\n# a comment\nS -> NP[NUM=?n, +wh] VP[NUM=?n,]/?x | 'it\\'s'\n"
    'NP/NP ->\nVP[SEM=<\\x.f(x)>, A=[B=1]] -> "go"\n',
    "s -> np vp [1.0]\nnp -> 'a' [0.5] | np np [5e-1]\nvp -> 'b' \\\n [1.0]\n",
]


class Hang(BaseException):
    pass


@contextmanager
def recording(faults, text):
    """Keeps the shortest text for each place at which something other than an Error is raised."""

    def interrupt(*_):
        raise Hang

    previous = signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        with suppress(Error):
            yield
    except (Exception, Hang) as error:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "ruleengine" in frame.filename]
        place = " < ".join(f"{frame.filename.partition('ruleengine')[2]}:{frame.lineno}" for frame in frames[:-5:-1])
        key = f"{type(error).__name__} at {place}"
        if key not in faults or len(text) < len(faults[key][1]):
            faults[key] = str(error)[:200], text
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def shortened(text):
    return re.sub(r"(.)\1{99,}", lambda run: f"<{len(run[0])} times {run[1]}>", text)[:4000]


def assert_no_faults(faults):
    assert not faults, "\n\n".join(
        f"FAULT {key}: {cause}\n{shortened(text)!r}" for key, (cause, text) in faults.items()
    )


def exercise(path, text):
    files = Files({path: text})
    program = load_program(files.at(path), files, keep_syntax=True)
    for finding in lint_program(program):
        str(finding)
    format_text(text)
    if program.is_sound:
        list(run_tests(program))
        for group in program.tests[-1:]:
            if group.cases and not group.generate:
                above = program.first(group.stage_count)
                explain_batch(above, input_batch(above, group, group.cases[:2]))
    return program.is_sound


@pytest.mark.parametrize("kind", [*NOTATIONS, "set", "include", "test"])
def test_damaged_rules(kind, monkeypatch):
    monkeypatch.setenv("RULEENGINE_CACHE", "off")
    rng, faults, sound = random.Random(f"{kind} {SCALE}"), {}, []
    sections = [
        (path, found)
        for path, text in SEEDS.items()
        for found in re.finditer(rf"(?m)^@{kind}\b.*\n(?:(?!@).*\n)*", text)
    ]
    for _ in range(int(15 * SCALE)):
        path, found = rng.choice(sections)
        donors = [found[0], rng.choice(sections)[1][0], rng.choice(list(SEEDS.values()))]
        text = SEEDS[path][: found.start()] + mutated(rng, found[0], donors) + "\n" + SEEDS[path][found.end() :]
        with recording(faults, text):
            sound.append(exercise(path, text))
    assert_no_faults(faults)
    assert sound


def test_damaged_nltk_grammars(monkeypatch):
    monkeypatch.setenv("RULEENGINE_CACHE", "off")
    rng, faults = random.Random(SCALE), {}
    for _ in range(int(60 * SCALE)):
        text = mutated(rng, rng.choice(NLTK_GRAMMARS), NLTK_GRAMMARS)
        with recording(faults, text):
            exercise("grammar.fcfg", text)
    assert_no_faults(faults)
