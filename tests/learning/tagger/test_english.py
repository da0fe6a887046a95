"""The pack `en`: that one command rebuilds it, and how well it does."""

import gzip
import json
import os
import shutil

from ruleengine.interpreter.loader import load_program
from ruleengine.learning.english import rebuild
from tests.support import ROOT, data_path, invoke, output

PACK = ROOT / "rules" / "en"


def test_what_en_loads_is_under_seven_megabytes():
    """Names, sounds and the voice lie in the same folder, but are included only on demand."""
    assert 1_000_000 < sum(map(os.path.getsize, load_program("en").paths.values())) < 7_000_000


def test_the_pack_is_rebuilt_from_a_treebank_alone(tmp_path, monkeypatch):
    rows = [
        ("Dogs", "dog", "NOUN", "NNS", "Number=Plur", 2, "nsubj"),
        ("barked", "bark", "VERB", "VBD", "Tense=Past", 0, "root"),
        (".", ".", "PUNCT", ".", "_", 2, "punct"),
    ]
    sentence = "".join("\t".join(map(str, (number, *row, "_", "_"))) + "\n" for number, row in enumerate(rows, 1))
    corpus, pack = tmp_path / "train.conllu.gz", shutil.copytree(PACK, tmp_path / "en")
    corpus.write_bytes(gzip.compress(f"{sentence}\n".encode() * 20))
    # Without WordNet's words, which take seconds to list.
    monkeypatch.setattr("ruleengine.learning.english.wordnet_tags", lambda _: {"howled": {("VBD", "VERB"): 0.5}})
    rebuild(str(corpus), pack)
    assert "howled" in (pack / "tagger.rules").read_text()
    assert all((pack / name).stat().st_size < 30_000 for name in ("tagger.rules", "parser.rules", "words.tsv"))
    assert (
        "never leftArc" in (pack / "parser.rules").read_text() and "corrections" in (pack / "tagger.rules").read_text()
    )
    deps = output(f'@include "{pack.as_posix()}/main.rules"', "Dogs barked.", "deps")
    assert deps == "nsubj(barked-2, Dogs-1) root(ROOT-0, barked-2) punct(barked-2, .-3)"


def test_accuracy():
    dev = data_path("ewt/dev.conllu.gz")
    scores = json.loads(invoke("eval", "en", dev, "--format", "json").stdout)
    scores["token_f1"] = json.loads(invoke("eval", "en/tokens", dev, "--raw", "--format", "json").stdout)["token_f1"]
    targets = {"upos": 95.5, "xpos": 94.7, "lemma": 97, "uas": 85.5, "las": 82.3, "token_f1": 98.5}
    assert {name: scores[name] for name, target in targets.items() if scores[name] < target} == {}
