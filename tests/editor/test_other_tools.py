"""The manual's examples for foma and CG-3, run by those programs. The manual's own tests run the rest of that page."""

import re
import shutil
import subprocess

import pytest

from ruleengine.interpreter.loader import load_text
from tests.support import ROOT

PAGE = (ROOT / "docs" / "coming-from.md").read_text(encoding="utf-8")


def block(name):
    return re.search(rf"file={re.escape(name)}\n(.*?)```", PAGE, re.DOTALL)[1]


def cases(name):
    return load_text(block(name)).tests[0].cases


def run(folder, name, command, text=""):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    (folder / name).write_text(block(name))
    return subprocess.run(command, cwd=folder, input=text, capture_output=True, text=True, check=True).stdout


def test_foma_finds_the_same_analyses(tmp_path):
    run(tmp_path, "nouns.foma", ["foma", "-e", "source nouns.foma", "-e", "save stack nouns.bin", "-s"])
    for case in cases("nouns.rules"):
        lines = run(tmp_path, "nouns.foma", ["flookup", "nouns.bin"], "\n".join(case.input.split()) + "\n")
        pairs = (line.split("\t") for line in lines.splitlines() if line)
        assert " ".join(f"{word}:?" if found == "+?" else f"{found}:noun" for word, found in pairs) == case.expected


def test_cg3_keeps_the_same_candidates(tmp_path):
    entries = dict(re.findall(r"(?m)^(\w+) : (.*)", block("garden.rules")))
    for case in cases("garden.rules"):
        cohorts = "".join(
            f'"<{word}>"\n' + "".join(f'\t"{word}" {tag}\n' for tag in entries[word].split(", "))
            for word in case.input.split()
        )
        kept = re.findall(
            r'"<(\w+)>"\n((?:\t.*\n)+)', run(tmp_path, "garden.cg3", ["vislcg3", "-g", "garden.cg3"], cohorts)
        )
        assert " ".join(f"{word}/{'|'.join(readings.split()[1::2])}" for word, readings in kept) == case.expected
