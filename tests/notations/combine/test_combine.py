import json
import random

import pytest

from tests.support import errors, invoke, output

WORDS, TAGS, TAGGERS = "abcdef", "XYZ", ("p", "q", "r")


@pytest.mark.parametrize("choose", ["surest", "vote"])
def test_equals_its_naive_twin(choose):
    for seed in range(15):
        chance = random.Random(seed)
        provides = {name: {word: chance.choice(TAGS) for word in WORDS} for name in TAGGERS}
        trust = {name: {tag: chance.randrange(1, 1000) / 1000 for tag in "XY*"} for name in TAGGERS}
        rules = "".join(f"@lexicon {n}\n" + "".join(f"{w} : {t}\n" for w, t in provides[n].items()) for n in TAGGERS)
        rules += f"@combine choose={choose} sure=0.7005\n"
        rules += "".join(f"{name} {tag} {share}\n" for name in TAGGERS for tag, share in trust[name].items())
        wanted = []
        for word in WORDS:
            figures = {}
            for name in TAGGERS:
                figures.setdefault(provides[name][word], []).append(
                    trust[name].get(provides[name][word], trust[name]["*"])
                )
            support = {tag: (sum if choose == "vote" else max)(listed) for tag, listed in figures.items()}
            ranked = sorted(support, key=support.get, reverse=True)
            confidence = support[ranked[0]] / (sum(support.values()) if choose == "vote" else 1)
            wanted.append(f"{word}/{'|'.join(ranked if confidence < 0.7005 else ranked[:1])}")
        assert output(rules, " ".join(WORDS)) == " ".join(wanted)


RULES = "@lexicon p\n* : X\n@brill q\nX > Y if word = b | c\n@combine sure=0.9{}\np * 0.95\nq Y 0.8\n"


@pytest.mark.parametrize(("option", "xpos"), [("", 50), (" unsure=word", 25)])
def test_eval_counts_open_words(tmp_path, option, xpos):
    (tmp_path / "c.rules").write_text(RULES.format(option).replace("p * 0.95", "p * 0.85\nq X 0.95"))
    (tmp_path / "gold.tagged").write_text("a/X b/X c/Y a/Z\n")
    scores = json.loads(invoke("eval", tmp_path / "c.rules", tmp_path / "gold.tagged", "--format", "json").stdout)
    wanted = {"xpos": xpos, "decided": 50, "right_where_decided": 50, "right_tag_kept": 75, "tags_a_word": 1.5}
    assert {name: scores[name] for name in wanted} == wanted


def test_explanations(tmp_path):
    (tmp_path / "c.rules").write_text(RULES.format(""))
    assert "Where the taggers differ" in invoke("explain", tmp_path / "c.rules", "-t", "a b").stdout
    missed = invoke("explain", tmp_path / "c.rules", "-t", "a b", "--why-not", "7").stdout
    assert "q gives Y, but X from p is trusted more" in missed


def test_results_survive_saving(tmp_path):
    (tmp_path / "c.rules").write_text(RULES.format("").replace("0.95", "0.85"))
    invoke("run", tmp_path / "c.rules", "-t", "a b", "-o", tmp_path / "saved.jsonl")
    assert json.loads(invoke("convert", tmp_path / "saved.jsonl", "--to", "jsonl").stdout)["tokens"][1]["open"] == "X|Y"


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("@combine\nq X 0.5", "no section above that gives xpos is named q"),
        ("@combine\np X 93", "93 is not a share"),
        ("@combine sure=90\np X 0.9", "from 0 to 1"),
        ("@combine unsure=word\np X 0.9", "no word is unsure"),
    ],
)
def test_mistakes_are_named(rules, message):
    assert message in errors(f"@lexicon p\n* : X\n{rules}")[0].message
