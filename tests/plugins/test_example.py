"""The example plug-in, built and installed as its users would, into a folder that only these processes see."""

import json
import os
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT, invoke, spawn

REVIEWS = ROOT / "examples" / "plugin" / "reviews.rules"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=REVIEWS.parent, check=True, capture_output=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder)
    return folder


@pytest.fixture
def environment(site, tmp_path):
    return os.environ | {"PYTHONPATH": f"{site}{os.pathsep}{tmp_path}", "RULEENGINE_CACHE": str(tmp_path / "cache")}


@pytest.fixture
def command(environment):
    return lambda *arguments, **options: spawn(*arguments, env=environment, text=True, **options)


def python(environment, code):
    done = subprocess.run([sys.executable, "-c", code], env=environment, text=True, capture_output=True, check=False)
    assert not done.stderr
    return done.stdout


def test_it_runs_and_is_cached(command, environment):
    assert command("test", REVIEWS).stdout == "4 passed\n"
    code = f"""
import sys, ruleengine
[sentence] = ruleengine.load({str(REVIEWS)!r}).run("It was not good")
print(sentence.layer("sentiment"), "lark" in sys.modules)"""
    assert python(environment, code) == "-2.0 False\n"


def test_changing_its_code_makes_the_cache_stale(command, site):
    assert command("run", REVIEWS, "-t", "good").stdout == "2\n"
    path = site / "ruleengine_sentiment" / "notation.py"
    code = path.read_text()
    try:
        path.write_text(code.replace("float(number)", "10 * float(number)"))
        assert command("run", REVIEWS, "-t", "good").stdout == "20\n"
    finally:
        path.write_text(code)


def test_it_lints_formats_and_explains(command, tmp_path):
    (tmp_path / "twice.rules").write_text("@sentiment\ngood :2\ngood|fine   : 1\n")
    [finding] = json.loads(command("lint", tmp_path / "twice.rules", "--format", "json").stdout)
    assert (finding["code"], finding["line"]) == ("valued-twice", 3)
    command("fmt", tmp_path / "twice.rules")
    assert (tmp_path / "twice.rules").read_text() == "@sentiment\ngood : 2\ngood | fine : 1\n"
    explained = command("explain", REVIEWS, "-t", "never bad").stdout
    assert "reviews.rules:7" in explained and "reviews.rules:8" in explained and "+2" in explained
    assert "an earlier line" in command("explain", tmp_path / "twice.rules", "-t", "good", "--why-not", "3").stdout


def test_it_is_highlighted(environment):
    code = """
from ruleengine.editor.lexing import tokens_of
from ruleengine.syntax.source import Source
print([(token.text, token.role) for token in tokens_of(Source("x.rules", "@sentiment\\nnegate $no"))])"""
    assert python(environment, code) == "[('sentiment', 'section'), ('negate', 'keyword'), ('no', 'set')]\n"


def test_its_layer_is_saved_drawn_and_spread_over_jobs(command, tmp_path):
    (tmp_path / "many.txt").write_text("The food was great. It was not fine.\n\n" * 20_000)
    assert command("run", REVIEWS, tmp_path / "many.txt", "--jobs", 2).stdout == "2\n-1\n" * 20_000
    saved = command("run", REVIEWS, "-t", "So bad", "--to", "jsonl").stdout
    assert json.loads(saved)["sentiment"] == -2
    assert command("run", "porter", "--to", "sentiment", input=saved).stdout == "-2\n"
    assert 'aria-label="Sentiment"' in command("run", REVIEWS, "-t", "So bad", "--to", "html").stdout


def test_without_it_the_section_is_named():
    result = invoke("run", REVIEWS, "-t", "good")
    assert result.exit_code == 2
    assert "there is no section @sentiment" in result.stderr and "plug-in" in result.stderr


@pytest.mark.parametrize(
    "code",
    [
        "import no_such_module",
        "def register(registry): registry.views.add('tagged', 'faulty:View')",
        "def register(registry): registry.notations.add('faulty', 'faulty:MISSING')",
    ],
)
def test_a_broken_plug_in_is_named_and_stops_nothing(code, command, tmp_path):
    (tmp_path / "faulty.py").write_text(code)
    (tmp_path / "faulty-1.dist-info").mkdir()
    (tmp_path / "faulty-1.dist-info" / "METADATA").write_text("Name: faulty\nVersion: 1\n")
    (tmp_path / "faulty-1.dist-info" / "entry_points.txt").write_text("[ruleengine.plugins]\nfaulty = faulty:register")
    assert command("run", REVIEWS, "-t", "good", "--to", "tokens").stdout == "good\n"
    listed = command("lint", "--explain", "all")
    assert "valued-twice" in listed.stdout and "the plug-in faulty is broken" in listed.stderr
    assert "Traceback" not in listed.stderr
    added = command("plugins")
    assert (added.returncode, "sentiment: the notation sentiment" in added.stdout) == (1, True)
    assert "the plug-in faulty is broken" in added.stderr
