import gzip
import shutil
import subprocess
from itertools import product
from random import Random
from xml.etree import ElementTree

import pytest

import ruleengine
from ruleengine.algorithms.fst import Lookup, read_att
from ruleengine.interpreter.loader import load_text
from ruleengine.linting.linter import lint_program
from tests.support import errors, invoke, output

SPY = "@transducer\n0 -> 1 s\n1 -> 2 y\n1 -> 3 y:i\n2 -> 4 +N:ε [2] | +V:0 [1]\n3 -> 4 +Pl:s\nfinal 4\n"


def twin(arcs, finals, word, state=0):
    """Every path, straight from the manual. Arcs that read nothing lead forwards, so there is no cycle of them."""
    if not word and state in finals:
        yield "", finals[state]
    for source, target, upper, lower, weight in arcs:
        if source == state and word.startswith(lower):
            yield from ((upper + rest, weight + more) for rest, more in twin(arcs, finals, word[len(lower) :], target))


@pytest.mark.parametrize("seed", range(10))
def test_random_transducers_equal_the_twin_in_every_format(seed, tmp_path):
    random, symbols = Random(seed), ["a", "b", " ", "0", ":", ""]
    arcs = [(0, 1, "a", "a", 0)]
    arcs += [(*random.choices(range(4), k=2), *random.choices(symbols, k=2), random.randrange(3)) for _ in range(16)]
    arcs, finals = [arc for arc in arcs if arc[3] or arc[0] < arc[1]], {1: 0, 3: 0.5}
    lines = [f'{a} -> {b} "{upper}":"{lower}" [{weight}]' for a, b, upper, lower, weight in arcs]
    (tmp_path / "0.rules").write_text("\n".join(["@transducer", *lines, "final 1", "final 3 [0.5]"]))
    names = ["0.rules", "1.att", "2.att.gz", "3.rules"]
    for source, target in zip(names, names[1:], strict=False):  # noqa: RUF007
        assert invoke("convert", tmp_path / source, "-o", tmp_path / target).exit_code == 0
    words = ["".join(word) for size in (1, 2, 3) for word in product(symbols[:-1], repeat=size)]
    expected = [dict(sorted(twin(arcs, finals, word), key=lambda path: -path[1])) for word in words]
    assert any(expected)
    for name in names:
        [stage] = ruleengine.load(tmp_path / name)._program.stages
        assert list(map(dict, stage.analyser.many(words))) == expected


def test_the_lightest_analysis_is_shown_and_unknown_symbols_are_copied():
    assert output(SPY, "sy", "tagged") == "sy/V"
    assert output("@transducer\nq -> q ? | b:a\nfinal q", "xaé", "lemmas") == "xbé"


@pytest.mark.parametrize(
    ("text", "why_not", "said"),
    [
        ("sis", None, "1 -> 3"),
        ("sys", None, "after sy, no arc from states 2, 4 reads s"),
        ("si", None, "the word ends in state 3, where no word may end"),
        ("sy", 4, "its state is reached after s, but y comes next"),
    ],
)
def test_explain_shows_the_arcs_or_where_they_stop(text, why_not, said, tmp_path):
    (path := tmp_path / "spy.rules").write_text(SPY)
    assert said in invoke("explain", path, "-t", text, *["--why-not", f"{path}:{why_not}"] * bool(why_not)).stdout


def test_mistakes_are_named(tmp_path):
    assert "no final state" in errors("@transducer\n0 -> 1 a")[0].message
    assert [found.line for found in errors("@transducer\n0 -> 1\n0 -> 1 a [x]\nfinal 1")] == [2, 3]
    (path := tmp_path / "x.att").write_text("0\t1\ta\ta\n1\tx\tb\tb\n")
    result = invoke("run", path, "-t", "a")
    assert (result.exit_code, "x.att:2" in result.stderr) == (2, True)


def test_an_att_file_is_read_as_people_save_it_and_linted_at_its_own_lines(tmp_path):
    text = "\ufeff7 8 a b\r\n8 9 c c\r\n8\r\n--\r\n0\t1\tx\ty  \r\n1\t \r\n"
    (path := tmp_path / "x.att.gz").write_bytes(gzip.compress(text.encode()))
    assert invoke("run", path, "-t", "b y bc").stdout == "^b/a$ ^y/x$ ^bc/*bc$\n"
    assert [(found.line, found.code) for found in ruleengine.lint(path)] == [(2, "dead-rule")]
    assert lint_program(load_text(SPY)) == []


@pytest.mark.skipif(not shutil.which("flookup"), reason="foma is not installed")
def test_foma_reads_what_is_written(tmp_path):
    assert invoke("convert", "tr", "-o", tmp_path / "tr.att").exit_code == 0
    subprocess.run(["foma", "-q", "-e", "read att tr.att", "-e", "save stack tr.bin", "-s"], cwd=tmp_path, check=True)
    words = ["kitabı", "ağzımızda", "evlerimizden", "kitapı", "saatler"]
    printed = subprocess.check_output(["flookup", tmp_path / "tr.bin"], input="\n".join(words), text=True)
    ours = Lookup(read_att((tmp_path / "tr.att").read_text().splitlines()))
    assert set(printed.split("\n")) - {""} == {f"{w}\t{text}" for w in words for text, _ in ours(w) or [("+?", 0)]}
    assert "kitabı\tkitap[Number=Sing]+YI[Case=Acc]:noun" in printed and "kitapı\t+?" in printed


def test_a_drawing_has_every_state_and_label_as_text(tmp_path):
    (path := tmp_path / "x.rules").write_text(SPY + "4 -> 4 <b>\n4 -> 0 '&'\n@lexicon\ncat : N\ncar : N")

    def texts(*more):
        drawn = ElementTree.fromstring(invoke("convert", path, "--to", "svg", *more).stdout)
        return sorted(element.text for element in drawn.iter("{http://www.w3.org/2000/svg}text"))

    assert texts() == sorted([*"01234sy", "y:i", "+N:ε/2 | +V:ε/1", "+Pl:s", "<b>", '"&"'])
    assert texts("--trie") == sorted("01234catr")
    assert "drawn-states" in invoke("convert", path, "--to", "svg", "--limit", "drawn-states=3").stderr
