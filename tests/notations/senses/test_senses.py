import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_traced
from ruleengine.model.batch import Batch
from ruleengine.notations.senses import pagerank
from tests.support import errors, invoke, output

BANKS = """@thesaurus
bank.1 < institution
bank.2 | shore < slope
bank.1 : "it lends money"
bank.2 : "land beside rivers"
money < asset
river < water
"""
SENSES = {"a": ["a.1", "a.2"], "b": ["b.1", "b.2", "b.3"], "c": ["c.1"], "d": ["d.1"]}
SYNSETS = [synset for synsets in SENSES.values() for synset in synsets]
SENTENCES = st.lists(st.sampled_from("abcdxy"), min_size=1, max_size=16)


def table(rules, words):
    """The rows of the stage's first figure, by word and sense."""
    figures = run_traced(load_text(rules).checked(), Batch.of_words([words]), figures=True)[-1].trace.figures
    return {row.cells[:2]: row for row in figures[0].rows} if figures else {}


@given(st.lists(st.sets(st.sampled_from("abcdxyz"), min_size=1), min_size=7, max_size=7), SENTENCES, st.booleans())
def test_lesk_equals_the_twin(bags, words, by_idf):
    glosses = dict(zip(SYNSETS, bags, strict=True))
    lines = "".join(f'{synset} : "{" ".join(sorted(bag))}"\n' for synset, bag in glosses.items())

    def score(word, synset):
        shared = glosses[synset] & set(words) - {word}
        return round(sum(math.log(7 / sum(w in bag for bag in bags)) if by_idf else 1 for w in shared), 6)

    expected = [f"{w}/{max(SENSES[w], key=lambda s, w=w: score(w, s))}" if w in SENSES else w for w in words]
    rules = f"@thesaurus\n{lines}\n@senses method=lesk" + " weights=idf" * by_idf
    assert output(rules, " ".join(words)).split() == expected


@given(st.sets(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=9), SENTENCES, st.sampled_from([1, 3, 30]))
def test_pagerank_equals_the_twin(pairs, words, iterations):
    links = {(SYNSETS[a], SYNSETS[b]) for a, b in pairs if a < b}
    lines = "".join(f'{synset} : "z"\n' for synset in SYNSETS) + "".join(f"{a} < {b}\n" for a, b in sorted(links))
    neighbours = {s: [other for other in SYNSETS if {(s, other), (other, s)} & links] for s in SYNSETS}
    rows = table(f"@thesaurus\n{lines}\n@senses method=pagerank iterations={iterations}", words)
    known = [(place, word) for place, word in enumerate(words, 1) if word in SENSES]
    for at, (place, word) in enumerate(known):
        restart = dict.fromkeys(SYNSETS, 0.0)
        for stretch in (known, known[max(at - 10, 0) : at + 11]):
            others = [other for _, other in stretch if other != word]
            for other in others:
                for synset in SENSES[other]:
                    restart[synset] += 0.5 / len(others) / len(SENSES[other])
        rank = restart
        for _ in range(iterations):
            rank = {
                s: 0.15 * restart[s] + 0.85 * sum(rank[n] / len(neighbours[n]) for n in neighbours[s]) for s in rank
            }
        for synset in SENSES[word] if len(SENSES[word]) > 1 else ():
            row = rows[f"{word}-{place}", synset]
            assert float(row.cells[4]) == pytest.approx(rank[synset], rel=1e-3, abs=1e-9)
            assert not row.chosen or rank[synset] == pytest.approx(max(map(rank.get, SENSES[word])), abs=1e-6)


def test_glosses_are_inflected_and_link_synsets():
    for method in ("lesk", "pagerank"):
        assert output(f"{BANKS}\n@senses method={method}", "the bank of a river").split()[1] == "bank/bank.2"


def test_the_context_is_the_document(tmp_path, monkeypatch):
    (tmp_path / "x.rules").write_text(f"{BANKS}\n@senses method=pagerank")
    (tmp_path / "x.csv").write_text("text\nA river. A bank.\nA bank.\n")
    lines = ["A river/river .", "A bank/bank.2 .", "A bank/bank.1 ."]
    assert invoke("run", tmp_path / "x.rules", tmp_path / "x.csv").output.splitlines() == lines
    monkeypatch.setattr(pagerank, "PASSAGE", 1)
    assert "bank.2" not in invoke("run", tmp_path / "x.rules", tmp_path / "x.csv").output


def test_a_sense_is_an_attribute_and_narrows_isa():
    rules = f"{BANKS}\n@senses\nbank ==> bank.2 if river _\n\n@extract\nland = [isa=slope]\nfirm = [sense=bank.1]"
    assert output(rules, "a river bank. A bank.") == "land(bank)\nfirm(bank)"


def test_a_sense_that_a_word_has_is_kept():
    rules = f"{BANKS}\n@senses\nbank ==> bank.2\n\n@senses method=lesk\nbank ==> bank.1 if _ <s>"
    assert output(rules, "bank money") == "bank/bank.2 money/money"


def test_tags_choose_the_part_of_speech():
    rules = "@thesaurus\ncan.n.01 < container\ncan.v.01 < preserve\n\n@senses"
    assert output(rules, "can/NN can/VB can/MD", format="tagged") == "can/can.n.01 can/can.v.01 can"


def test_a_lemmatiser_only_fills_gaps(tmp_path):
    (tmp_path / "lemmas.rules").write_text("@lexicon\nbanks : NNS[lemma=bank]\n* : X")
    (tmp_path / "x.rules").write_text(f'{BANKS}\n@senses using="lemmas.rules"')
    assert invoke("run", tmp_path / "x.rules", "-t", "banks").output == "banks/bank.1\n"
    conllu = "1\tbanks\tshore\tNOUN\t_\t_\t_\t_\t_\t_\n\n"
    assert invoke("run", tmp_path / "x.rules", "--from", "conllu", input=conllu).output == "banks/shore\n"


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("@senses\nbank ==> bank", "has several senses"),
        ("@senses\nbank ==> bank%1:17:01:: if river _", "no sense bank%1:17:01::"),
        ("@senses damping=0.5", "method=first has no damping"),
        ("@senses method=pagerank damping=1", "between 0 and 1"),
        ("@senses method=pagerank iterations=0", "at least 1"),
        ("@senses method=lesk stop=none", "no set $none"),
        ("@senses using=porter", "does not make tags or lemmas"),
    ],
)
def test_mistakes(section, message):
    assert message in errors(f"{BANKS}\n{section}")[0].message


def test_why_not(tmp_path):
    (tmp_path / "x.rules").write_text(f"{BANKS}@senses\nbank ==> bank.1 if _ shut\nbank ==> bank.2 if river _")
    for text, reason in (("a bank", "its left context fails"), ("river bank shut", "an earlier line fits")):
        assert reason in invoke("explain", tmp_path / "x.rules", "-t", text, "--why-not", "10").output


XML = """<corpus><text id="d0"><sentence id="s0"><wf lemma="river" pos="NOUN">river</wf>
<instance id="t0" lemma="bank" pos="NOUN">banks</instance><instance id="t1" lemma="zorp" pos="NOUN">zorp</instance>
</sentence></text>
<text id="d1"><sentence id="s1"><instance id="t2" lemma="bank" pos="NOUN">bank</instance></sentence></text></corpus>"""


def test_eval_finds_the_key_and_the_baseline(tmp_path):
    (tmp_path / "x.rules").write_text(f"{BANKS}\n@senses method=pagerank")
    (tmp_path / "x.data.xml").write_text(XML)
    arguments = ("eval", tmp_path / "x.rules", tmp_path / "x.data.xml", "--format", "json")
    assert "put them beside it, in x.gold.key.txt" in invoke(*arguments).output
    (tmp_path / "x.gold.key.txt").write_bytes(b"\xef\xbb\xbft0 other bank.2\r\nt1 zorp.1\r\n\r\nt2 bank.1")
    # Two of two found are right, of three; the first sense gets one.
    assert json.loads(invoke(*arguments).output) == {"sense_f1": 80, "first_sense_f1": 40}
    assert "zorp.1" not in invoke("run", tmp_path / "x.rules", tmp_path / "x.data.xml", "--to", "jsonl").output


def test_eval_reads_a_lexical_sample(tmp_path):
    (tmp_path / "x.rules").write_text(f"{BANKS}\n@senses method=lesk")
    rows = "sense\ttarget\tsentence\nbank.2\t2\triver/NN bank/NN\nbank.1\t3\ta and/or bank\n"
    (tmp_path / "x.tsv").write_text(rows)
    arguments = ("eval", tmp_path / "x.rules", tmp_path / "x.tsv", "--format", "json")
    assert json.loads(invoke(*arguments).output) == {"sense_f1": 100, "first_sense_f1": 50}
    (tmp_path / "x.tsv").write_text(rows + "bank.1\t0\tbank\n")
    assert "x.tsv:4: error[bad-input]: the target is 0, and the sentence has 1 words" in invoke(*arguments).output
