"""Whatever is written as LaTeX must compile. The pieces are joined into one document, since TeX is slow to start."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from ruleengine.drawing.latex import GLOSSED_START
from ruleengine.interpreter.loader import load_program
from tests.classroom.test_working import ALLEN, ASTRONOMERS, LETTER, PARSER, STARS, WEATHER, write
from tests.support import ROOT, invoke

pytestmark = pytest.mark.skipif(not shutil.which("lualatex"), reason="needs TeX Live, with the packages in .ci/run")

SIGNS = r"a\b {x} $5 50% #1 a_b x^2 ~ & <s> | [x] * \input{nothing} ^^5cend"
ARABIC = "قرأ الولد الكتاب"
ARABIC_RULES = """@lexicon
قرأ : V
* : N
@cfg
S -> V NP NP
NP -> N
@heads
S : left V
NP : left N
"""


def latex(*arguments):
    result = invoke(*arguments)
    assert result.exit_code == 0, (arguments, result.stderr)
    return result.stdout or Path("w.tex").read_text("utf-8")


def explained(rules, *arguments):
    return latex("explain", rules, "--format", "latex", "--rows", 5, *arguments)


def of_every_notation():
    """A test's input from each course file, as a view and explained."""
    for path in sorted((ROOT / "rules" / "course").glob("*.rules")):
        for group in [group for group in load_program(path).tests if not group.generate][-1:]:
            text = group.cases[0].input
            source = [path.parent / text] if group.format == "audio" else ["-t", text]
            source += ["--from", group.format] if group.format else []
            yield latex("run", path, *source, "--to", "latex")
            yield explained(path, *source)


def of_every_working():
    sources = {
        WEATHER: ["--from", "tagged", "-t", "3/H 1/C"],
        ALLEN: ["-t", "the dogs cried"],
        PARSER: [write("g.conllu", LETTER)],
        "@stem\n(m>0) eed -> ee": ["-t", "agreed"],
    }
    for rules, source in sources.items():
        [stage] = load_program(write("r.rules", rules)).stages
        yield explained(
            "r.rules", *source, *(f"--working={name}{'SH RE' * name.endswith('=')}" for name in stage.workings())
        )
    yield explained(write("r.rules", ASTRONOMERS), "-t", STARS, "--why-not", "r.rules:4")
    for command in (
        ["convert", write("r.rules", "@cfg\nS -> a S b | ε"), "--cnf"],
        ["learn", "grammar", write("t.mrg", "(S (NP ($ $) (CD 5)) (VP (V c)))")],
        ["learn", "tagger", write("t.tagged", "a/D b/N\nto/TO b/V\n" * 3), "--method", "brill"],
        ["learn", "tagger", write("t.txt", "3 1"), "--reestimate", write("h.rules", WEATHER), "--iterations", 1],
        [
            "learn",
            "parser",
            "g.conllu",
            "--reestimate",
            write("p.rules", PARSER.replace("t\n", "t choose=vote\n", 1)),
            "--iterations",
            1,
        ],
    ):
        yield latex(*command, "-o", "out.rules", "--explain", "w.tex")


def of_any_words(text):
    rules = write("a.rules", ARABIC_RULES)
    yield latex("run", rules, "--from", "tokens", "-t", text, "--to", "latex")
    yield explained(rules, "--from", "tokens", "-t", text)
    yield explained(rules, "--from", "tokens", "-t", text, "--working", "triangle", "--working", "bottom-up")


def compiled(engine, documents):
    """The log. Each document must have the preamble that is compiled, with or without the package for glosses."""
    parts = [document.partition("\\begin{document}\n") for document in documents]
    for preamble, _, _ in parts:
        assert set(preamble.split("\n")) <= set(GLOSSED_START.split("\n"))
    bodies = "".join(body.removesuffix("\\end{document}\n") for _, _, body in parts)
    write("all.tex", f"{GLOSSED_START}{bodies}\\end{{document}}\n")
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex"]
    result = subprocess.run(command, capture_output=True, check=False, timeout=600)
    log = Path("all.log").read_text("utf-8", "replace")
    assert result.returncode == 0, log[-1500:]
    assert re.findall("Missing character.*", log) == []
    return log


def test_everything_compiles_with_arabic(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    documents = [*of_every_notation(), *of_every_working(), *of_any_words(SIGNS), *of_any_words(ARABIC)]
    assert len(documents) > 60
    assert all(
        any(part in document for document in documents) for part in ("{forest}\n[", r"\depedge", r"\gll", ARABIC)
    )
    assert "DejaVuSans" in compiled("lualatex", documents).replace("\n", "")


def test_latin_letters_compile_with_pdflatex_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    compiled("pdflatex", [*of_every_working(), *of_any_words(SIGNS)])
