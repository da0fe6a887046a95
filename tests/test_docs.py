"""Runs the examples of the manual, page by page, in an empty folder.

A `rules` block must load and pass its tests. A `python` block is executed. In a `console` block each `$ ruleengine`
line is run, and its output compared; `...` on a line of its own stands for any lines. A block marked `file=NAME` is
also saved for the blocks below it, and one marked `broken` must fail to load.
"""

import re
import shlex
from pathlib import Path

import pytest

from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.interpreter.testing import run_tests
from tests.support import ROOT, invoke

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^(`{3,})(\w+)([^\n]*)\n(.*?)^\1$", re.MULTILINE | re.DOTALL)


def check_rules(text, name, broken):
    program = load_program(name) if name else load_text(text)
    if broken:
        assert not program.is_sound, text
        return
    for outcome in run_tests(program.checked()):
        assert outcome.passed, f"{outcome.case.input} => {outcome.error or outcome.actual}"


def check_console(text):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        program, *arguments = shlex.split(command, comments=True)
        assert program in ("ruleengine", "cat"), f"a console block cannot run {command}"
        actual = (
            "".join(Path(name).read_text("utf-8") for name in arguments)
            if program == "cat"
            else invoke(*arguments).output
        )
        lines = (
            "(?:.*\n)*" if line == "..." else re.escape(line.rstrip()) + "\n"
            for line in expected.strip("\n").splitlines()
        )
        trimmed = "".join(line.rstrip() + "\n" for line in actual.strip("\n").splitlines())
        assert re.fullmatch("".join(lines), trimmed), f"$ {command}\n{actual}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if FENCE.search(page.read_text("utf-8"))], ids=lambda page: page.stem
)
def test_examples_work(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for _, language, marks, text in FENCE.findall(page.read_text("utf-8")):
        saved = re.search(r"file=(\S+)", marks)
        if saved:
            Path(saved[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(saved[1]).write_text(text, "utf-8")
        if language == "rules":
            check_rules(text, saved and saved[1], "broken" in marks.split())
        elif language == "python":
            exec(compile(text, str(page), "exec"), names)
        elif language == "console":
            check_console(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text("utf-8")))
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_readme_lists_every_page():
    """Each folder's README lists its pages, and the one above it lists that README."""
    for page in PAGES[1:]:
        folder = page.parent.parent if page.name == "README.md" else page.parent
        assert f"({page.relative_to(folder).as_posix()})" in (folder / "README.md").read_text("utf-8")
