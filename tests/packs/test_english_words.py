"""The pack `en` on text that is unlike its treebank."""

import gzip
import re
import subprocess
import sys

import pytest

import ruleengine
from tests.support import data_path, invoke

# Each word that matters is written word/TAG/lemma.
CASES = [
    "I ’ll/MD/will go home .",
    "Tell 'em/PRP/they I know nothin'/NN/nothing .",
    "I sha/MD/shall n't go .",
    "He was goin'/VBG/go home , 'cause/IN/because we were dancin'/VBG/dance .",
    "He 's/VBZ/have taken it , and it 's/VBZ/have been raining .",
    "She 's/VBZ/have never seen him .",
    "He 's/VBZ/be tired , she 's/VBZ/be called Ann and it 's/VBZ/be made of wood .",
    "What 's/VBZ/do he want ?",
    "The geese/NNS/goose and the oxen/NNS/ox ran .",
    "The firemen/NNS/fireman saw cacti/NNS/cactus and radii/NNS/radius .",
    "He smote/VBD/smite the ox and strode/VBD/stride off .",
    "Option b/NN/b is 5 m/NN/m of rope .",
    "Let r/NN/r be the radius .",
    "Jan/NNP/Jan paid $ 5 m/CD/million on Jan/NNP/January 5 .",
    "Beneath/IN/beneath the tree it is cool .",
]


@pytest.fixture(scope="module")
def english():
    return ruleengine.load("en")


@pytest.fixture(scope="module")
def dev_text():
    lines = gzip.decompress(data_path("ewt/dev.conllu.gz").read_bytes()).decode().splitlines()
    pieces = (
        "\n\n" if line.startswith("# new") else f"{line[9:]} " for line in lines if re.match("# (new|text =)", line)
    )
    return "".join(pieces)


@pytest.mark.parametrize("case", CASES)
def test_tags_and_lemmas(english, case):
    wanted = case.split()
    (sentence,) = english.run(" ".join(word.split("/")[0] for word in wanted), "tokens")
    found = [
        f"{t.word}/{t.xpos}/{t.lemma}" if "/" in word else t.word for word, t in zip(wanted, sentence, strict=True)
    ]
    assert found == wanted


def rows(text, *options):
    return [
        line.split("\t") for line in invoke("run", "en", "--to", "conllu", *options, input=text).stdout.splitlines()
    ]


def test_typographic_quotes_change_nothing(dev_text):
    curly = re.sub(r"""(?<![^\s(\[])["']""", lambda mark: "“‘"[mark[0] == "'"], dev_text)
    curly = curly.translate(str.maketrans("\"'", "”’"))
    plain, typeset = ([row[2:8] for row in rows(text, "--from", "text") if row[2:]] for text in (dev_text, curly))
    assert curly.count("’") > 300
    assert typeset == plain


def test_trees_pass_the_validator(dev_text, tmp_path):
    invoke("run", "en", "--from", "text", "-o", tmp_path / "dev.conllu", input=dev_text)
    script = "import sys; from udtools.cli import main; sys.exit(main())"
    options = ["--lang", "en", "--level", "3", "--max-err", "0", tmp_path / "dev.conllu"]
    result = subprocess.run([sys.executable, "-c", script, *options], capture_output=True, encoding="utf-8")
    assert re.search(r"\*\*\* (PASSED|FAILED)", result.stdout + result.stderr)
    invalid = set(re.findall(r"Sent (\S+)\]: \[L\d (?!WARNING)", result.stdout + result.stderr))
    assert len(invalid) <= 0.01 * (tmp_path / "dev.conllu").read_text("utf-8").count("# sent_id")
