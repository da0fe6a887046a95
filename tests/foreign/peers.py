"""Runs HFST, foma and CG-3, whose results are the measure for their own formats."""

import re
import shutil
import subprocess
from collections import defaultdict
from itertools import product

import pytest

from ruleengine.interpreter.loader import load_program
from tests.robustness.mutation import SCALE

FLAG = re.compile(r"@[PNRDCU]\.[^@]+@")


def seeds(count):
    """RULEENGINE_FUZZ makes the random comparisons longer, too."""
    return range(max(int(count * SCALE), 1))


def peer(folder, command, text=""):
    if not shutil.which(program := command.split()[0]):
        pytest.skip(f"{program} is not installed")
    # foma and flookup run away on a few of the random grammars.
    bounded = f"ulimit -t 3; ulimit -v 1000000; {command}"
    done = subprocess.run(bounded, shell=True, cwd=folder, input=text, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{command}: {done.stderr}"
    return done.stdout


def looked_up(folder, command, words):
    """What flookup or hfst-lookup gives each word."""
    found = defaultdict(set)
    for line in peer(folder, command, "".join(f"{word}\n" for word in words)).splitlines():
        word, *rest = line.split("\t")
        if rest and not any(field.endswith("+?") for field in rest):
            found[word].add(FLAG.sub("", rest[0]))
    return dict(found)


def ours(lookup, words):
    return {word: {text for text, _ in found} for word, found in zip(words, lookup.many(words), strict=True) if found}


def stage_of(folder, files):
    """The last stage of these files, included in their order."""
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    (folder / "main.rules").write_text("".join(f'@include "{name}"\n' for name in files))
    return load_program(folder / "main.rules").checked().stages[-1]


def strings(letters, longest):
    return ["".join(word) for length in range(1, longest + 1) for word in product(letters, repeat=length)]


def differences(mine, theirs):
    return {
        word: (sorted(mine.get(word, ())), sorted(theirs.get(word, ())))
        for word in sorted(mine.keys() | theirs.keys(), key=lambda word: (len(word), word))
        if mine.get(word) != theirs.get(word)
    }
