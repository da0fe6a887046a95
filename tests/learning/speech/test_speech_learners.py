import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import ruleengine
from ruleengine.algorithms.speech.acoustic import DIMENSIONS, read_model
from ruleengine.learning.speech.tying import tie
from tests.speech import CHORDS, WORDS, chanted_list
from tests.support import invoke


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_letter_rules_say_words_that_they_never_saw():
    def said(word):
        soft = (
            ("S" if after in "ei" else "K") if letter == "c" else letter.upper()
            for letter, after in zip(word, word[1:] + "#", strict=True)
        )
        return " ".join(soft).replace("X", "K S").removesuffix(" E")

    words = ["".join(each) for each in product("cxtm", "aeio", "cxtm", "aeio")]
    Path("words.tsv").write_text("".join(f"{word}\t{said(word)}\n" for at, word in enumerate(words) if at % 7))
    assert invoke("learn", "sounds", "words.tsv", "-o", "s.rules").exit_code == 0
    found = [each.tokens[0].layer("phones") for each in ruleengine.load("s.rules").pipe([word] for word in words[::7])]
    assert found == list(map(said, words[::7]))
    assert Path("s.rules").read_text().count("==>") < 16 and ruleengine.lint("s.rules") == []


@pytest.mark.parametrize(("rate", "sounds"), [(16000, ["--spelling"]), (8000, ["--dictionary", "toy.dict"])])
def test_a_language_with_no_model_is_learned_aligned_and_spoken(rate, sounds, tmp_path, monkeypatch):
    monkeypatch.setattr("ruleengine.learning.speech.acoustic._FRAMES_TO_TURN", rate // 4)
    Path("toy.dict").write_text("".join(f"{word.upper()}  {' '.join(word)}\n" for word in WORDS))
    (train, _), (dev, truth) = chanted_list(tmp_path, "train", 24, 0, rate), chanted_list(tmp_path, "dev", 5, 1)
    train.write_text(f"{train.read_text()}lost.wav\tami\ntrain0.wav\t{'musa ' * 60}\n")
    result = invoke("learn", "acoustic", train, "-o", "toy.rules", "--gaussians", 2, *sounds)
    assert result.exit_code == 1 and "lost.wav" in result.stderr and "too short for its transcript" in result.stderr
    assert invoke("run", "toy.rules", dev).stdout.splitlines() == [" ".join(words) for words, _ in truth]
    aligned = invoke("run", "toy.rules", dev, "--from", "transcribed", "--to", "jsonl").stdout.splitlines()
    starts = [word["start"] for line in aligned for word in json.loads(line)["hearing"]["words"]]
    assert starts == pytest.approx([start for _, own in truth for start in own], abs=0.05)
    table = Path("toy.model.tsv").read_text()
    model = read_model(table, "")
    assert "".join(model.table()) == table and (model.phones, model.front_end.rate) == ({*CHORDS, "SIL"}, rate)
    unit = "words" if rate == 8000 else "phones"
    invoke("learn", "voice", dev, "-o", "voice.rules", "--rules", "toy.rules", "--unit", unit)
    text = " ".join(reversed(truth[0][0]))
    assert str(*ruleengine.load("toy.rules").listen(ruleengine.load("voice.rules").speak(text))) == text


def test_states_are_split_only_where_the_context_changes_the_sound():
    triphones = [(left, phone, right, 0) for left, phone, right in product("abc", repeat=3)]
    means = np.array(
        [
            ["abc".index(phone) + 3 * ((left, phone, state) == ("b", "a", 0))]
            for left, phone, _, _ in triphones
            for state in range(3)
        ]
    )
    means = np.tile(means, DIMENSIONS)
    senones = tie(
        triphones, 100 * np.hstack([np.ones((len(means), 1)), means, means**2 + 1]), np.full(DIMENSIONS, 0.01)
    )
    assert len(senones) == 10 and {each.left for each in senones if each[:2] == ("a", 0)} == {
        frozenset("b"),
        frozenset("ac"),
    }


def test_a_voice_is_one_speakers(tmp_path):
    chanted_list(tmp_path, "x", 2, 0)
    Path("list.tsv").write_text("file\tspeaker\ttext\nx0.wav\tann\tah\nx1.wav\tbo\tah\n")
    result = invoke("learn", "voice", "list.tsv", "-o", "v.rules")
    assert result.exit_code == 2 and "--speaker ann" in result.stderr and not Path("v.rules").exists()
