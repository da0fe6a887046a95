import re

import pytest

import ruleengine
from ruleengine.interpreter.loader import load_text
from tests.notations.tokens.test_tokens import spans
from tests.packs.sentence_ends import cases
from tests.support import ROOT

FURTHER = [
    ["“Run!” Mr. Hale shouted at him."],
    ["Oh! how lovely it was."],
    ["We left at 9 p.m.", "John stayed."],
    ["Figure 1. The two curves"],
    ["They paid a fee.8", "Yet nothing came."],
    ["I loved it :)", "We will be back."],
    ["1. The first item", "2. The second item"],
    ["Steps:", "1. Mix the flour with the\nwater and salt", "2. Bake"],
    ["What the committee found in its first ten long years", "The report is long."],
]


@pytest.fixture(scope="module")
def english():
    return ruleengine.load("en/tokens")


def test_hard_cases(english):
    assert len(cases()) == 100
    assert [[each.text for each in english.run(text, "text")] for text, _ in cases()] == [
        wanted for _, wanted in cases()
    ]


@pytest.mark.parametrize("wanted", FURTHER)
def test_further_cases(english, wanted):
    text = ("\n" if wanted[0].startswith(("Steps", "What")) else " ").join(wanted)
    assert [sentence.text for sentence in english.run(text, "text")] == wanted


def test_pieces_of_any_size_give_the_same_sentences():
    tokeniser, text = load_text("@include en/tokens").tokeniser, "\n".join(text for text, _ in cases())
    whole = spans(tokeniser.split([text]))
    assert spans(tokeniser.split(text.splitlines(keepends=True))) == whole
    assert spans(tokeniser.split([text[at : at + 61] for at in range(0, len(text), 61)])) == whole


@pytest.mark.parametrize("line", ["It is late.", "Is it late?", "I said no.", 'He said "yes."', "1. Wash the rice."])
def test_a_finished_line_does_not_wait_for_the_next(line):
    def typed():
        yield line + "\n"
        raise AssertionError("it waited")

    assert next(load_text("@include en/tokens").tokeniser.split(typed())).origins[0].text == line


def test_a_file_that_is_cut_into_parts_gives_the_same_sentences(tmp_path):
    from ruleengine.formats.parts import parts_of, read_part
    from ruleengine.formats.reading import Input

    tokeniser, text = load_text("@include en/tokens").tokeniser, "\n".join(text for text, _ in cases())
    (tmp_path / "t.txt").write_text(text, encoding="utf-8")
    for size in (300, 450, 700, 1100):
        parts = list(parts_of(Input(str(tmp_path / "t.txt"), format="text"), tokeniser, size))
        assert len(parts) > 2
        assert spans(batch for part in parts for batch in read_part(part, tokeniser)) == spans(tokeniser.split([text]))


def test_plain_sentences_have_the_right_root():
    """The sentences are model-written. A star marks the root."""
    lines = (ROOT / "tests" / "packs" / "plain_sentences.txt").read_text("utf-8").splitlines()
    found = ruleengine.load("en").run("\n".join(lines).replace("*", ""), "lines")
    wrong = [
        line
        for line, sentence in zip(lines, found, strict=True)
        if f"root(ROOT-0, {re.search('[*]([A-Za-z]+)', line)[1]}-" not in sentence.format("deps")
    ]
    assert len(wrong) <= 5, wrong


def test_short_sentences_get_a_finite_verb():
    found = ruleengine.load("en/tagger").run("Dogs bark. Every dog barks. A woman dances. The old man smiled.")
    assert [sentence.tokens[-2].xpos for sentence in found] == ["VBP", "VBZ", "VBZ", "VBD"]
