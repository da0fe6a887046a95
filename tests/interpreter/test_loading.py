import os

import numpy as np
import pytest

import ruleengine
from ruleengine.formats.reading import Input
from ruleengine.interpreter import cache, codec, compiling
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.running import run_input
from ruleengine.interpreter.testing import run_tests
from ruleengine.model.diagnostics import Span
from tests.support import EXAMPLES, ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("RULEENGINE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    cache.forget()
    return tmp_path


@pytest.fixture
def compiled(monkeypatch):
    """The kinds of the sections that were compiled, and not taken from a cache."""
    kinds, original = [], compiling.SectionCompiler.compile
    monkeypatch.setattr(
        compiling.SectionCompiler, "compile", lambda self, *rest: kinds.append(self.raw.kind) or original(self, *rest)
    )
    return kinds


def fresh(name, text):
    cache.forget()
    return ruleengine.load(name).run(text)[0].format()


def test_an_include_brings_stages_and_sets_but_not_tests(folder):
    (folder / "sub").mkdir()
    (folder / "sub/inner.rules").write_text("@set s = N\n@lexicon\n* : N")
    (folder / "sub/outer.rules").write_text('@include "inner.rules"\n@test\na => wrong')
    (folder / "main.rules").write_text('@include "sub/outer.rules"\n@chunks\nX = $s\n@test\na => (X (N a))')
    assert [outcome.passed for outcome in run_tests(load_program("main.rules"))] == [True]


def test_a_file_below_two_pipelines_is_cached_for_both(folder, compiled):
    (folder / "shared.rules").write_text("@chunks\nX = $s")
    for name in "AB":
        (folder / f"{name}.rules").write_text(f'@set s = {name}\n@lexicon\n* : {name}\n@include "shared.rules"')
    assert [fresh(f"{name}.rules", "a") for name in "ABAB"] == ["(X (A a))", "(X (B a))"] * 2
    assert compiled.count("chunks") == 2


def test_an_include_cycle_is_named(folder):
    (folder / "a.rules").write_text('@include "b.rules"')
    (folder / "b.rules").write_text('\n@include "./a.rules"')
    [error] = load_program("a.rules").diagnostics
    assert (error.file, error.line, error.code) == ("b.rules", 2, "include-cycle")
    assert "a.rules -> b.rules -> a.rules" in error.message


def test_a_missing_pack_gets_a_suggestion():
    with pytest.raises(ruleengine.RulesError, match="did you mean starter"):
        ruleengine.load("startr")


def test_a_root_confines_includes_and_tables(folder):
    (folder / "inside").mkdir()
    (folder / "outside.rules").write_text("@lexicon\n* : N")
    (folder / "inside/link.rules").symlink_to(folder / "outside.rules")
    text = '@include "../outside.rules"\n@include "link.rules"\n@lexicon table="../outside.rules"\n@include porter'
    program = load_program("main.rules", Files({str(folder / "inside/main.rules"): text}, folder / "inside"))
    assert [(error.line, error.code) for error in program.diagnostics] == [
        (line, "outside-folder") for line in (1, 2, 3)
    ]


def test_the_cache_follows_everything_that_a_stage_read(folder, compiled):
    (folder / "sets.rules").write_text("@set s = a")
    (folder / "w.tsv").write_text("a\tN\n")
    (folder / "main.rules").write_text('@include "sets.rules"\n@lexicon table="w.tsv"\n@chunks\nX = $s | b')
    assert fresh("main.rules", "a b c") == fresh("main.rules", "a b c") == "(ROOT (X (N a)) (X (UN b)) (UN c))"
    assert compiled == ["lexicon", "chunks"]
    (folder / "sets.rules").write_text("@set s = c")
    assert fresh("main.rules", "a b c") == "(ROOT (N a) (X (UN b)) (X (UN c)))"
    assert compiled[2:] == ["chunks"]
    (folder / "w.tsv").write_text("a\tb\n")  # `b` is now a tag, and no longer a word
    assert fresh("main.rules", "a b c") == "(ROOT (X (b a)) (UN b) (X (UN c)))"


def test_the_cache_follows_the_engine(folder, compiled, monkeypatch):
    fresh("porter", "cats")
    monkeypatch.setattr(cache, "engine_digest", lambda kind: "another version")
    fresh("porter", "cats")
    assert compiled == ["stem", "stem"]


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"sses", b"ssez")]
)
def test_a_damaged_cache_only_costs_time(folder, compiled, damage):
    fresh("porter", "cats")
    [entry] = (folder / "cache").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert fresh("porter", "caresses") == fresh("porter", "caresses") == "caress"
    assert compiled == ["stem", "stem"]


def test_a_cache_that_cannot_be_written_only_costs_time(folder):
    (folder / "cache").write_text("a file where the folder should be")
    assert fresh("porter", "cats") == "cat"


@pytest.mark.parametrize(
    "path",
    [*sorted(EXAMPLES.glob("*.rules")), *sorted(ROOT.glob("rules/course/*.rules"))],
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_stages_from_the_cache_pass_the_same_tests(path, folder, compiled):
    load_program(path)
    cache.forget()
    compiled.clear()
    assert all(outcome.passed for outcome in run_tests(load_program(path).checked()))
    assert compiled == []


def test_the_codec_keeps_plain_data_and_refuses_the_rest():
    value = {("a", 1): [frozenset({"x"}), Span("f", 2), None, float("inf"), 10**30, "\ud800"]}
    assert codec.loads(codec.dumps(value)) == value
    assert codec.loads(codec.dumps(np.arange(6, dtype=np.int16).reshape(2, 3).T)).tolist() == [[0, 3], [1, 4], [2, 5]]
    with pytest.raises(TypeError, match="not plain data"):
        codec.dumps(os.environ)


def test_a_snapshot_loads_without_the_disk(folder):
    (folder / "w.tsv").write_text("cats\tN\n")
    (folder / "main.rules").write_text('@include porter\n@lexicon table="w.tsv"')
    program = load_program("main.rules")
    (folder / "w.tsv").unlink()
    (folder / "main.rules").unlink()
    [batch] = run_input(
        load_program(program.main, Files(snapshot=program.files.snapshot())).checked(), Input(text="cats")
    )
    assert (batch.column("stem")[0], batch.column("xpos")[0]) == ("cat", "N")
