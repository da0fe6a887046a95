from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from ruleengine.notations.sounds.syntax import SYNTAX
from ruleengine.syntax.sections import split_sections
from ruleengine.syntax.source import Source
from tests.support import ROOT, errors, invoke, output

CLASSES = {"$v": "a", "$c": "bc", "$x": "abc", "a/b": "ab", "c0": "bc"}


def ends(items, text, at, step, bound):
    """The twin: each place that the items can reach, reading one way, with the variable's letter."""
    if not items:
        yield at, bound
        return
    item, letter = items[0].rstrip("*"), text[at] if 0 <= at < len(text) else "?"
    if items[0].endswith("*"):
        yield from ends(items[1:], text, at, step, bound)
    if letter in (bound if item == "c0" and bound else CLASSES.get(item, item)):
        rest = items if items[0].endswith("*") else items[1:]
        yield from ends(rest, text, at + step, step, letter if item == "c0" else bound)


def naive(rules, word):
    text, at, phones = f"#{word}#", 1, []
    while at <= len(word):
        for number, (letters, left, right) in enumerate(rules):
            if any(
                any(ends(left[::-1], text, at - 1, -1, bound)) for _, bound in ends(letters + right, text, at, 1, "")
            ):
                at, phones = at + len(letters), [*phones, f"P{number}"]
                break
        else:
            return "?"
    return ".".join(phones)


LETTER = st.sampled_from(["a", "b", "c", *CLASSES])
CONTEXT = st.lists(LETTER | st.sampled_from(["#", "$c*", "a*"]), max_size=3)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.lists(LETTER, min_size=1, max_size=2), CONTEXT, CONTEXT), max_size=6),
    st.lists(st.text("abc", min_size=1, max_size=5), min_size=5, max_size=8),
)
def test_letter_rules_agree_with_their_twin(rules, words):
    rules = [*rules, (["a/b"], [], [])]
    lines = (
        f"[{', '.join(own)}] ==> [P{at}] : [{', '.join(left)}] _ [{', '.join(right)}]"
        for at, (own, left, right) in enumerate(rules)
    )
    assert output("@sounds\n" + "\n".join(lines), " ".join(words)) == " ".join(
        f"{word}/{naive(rules, word)}" for word in words
    )


def test_the_shortcut_agrees_with_the_grammar():
    lines = (ROOT / "rules/en/letters.rules").read_text("utf-8").partition("@sounds")[2].splitlines()[::150]
    *_, section = split_sections(Source("x", "@sounds\n" + "\n".join(lines)))
    rules = SYNTAX.scan(section)
    assert len(rules) > 200 and all(SYNTAX.quick(rule) == SYNTAX.parse_rule(rule) for rule in rules)


@pytest.mark.parametrize(
    "text",
    [
        "it's\tIH T S\ncafé\tK AE F\n",
        "\ufeffMy words;\r\n\r\nPhones;Word\r\nIH T S;It’s\r\nK  AE F ;cafe\u0301\r\n",
        ";;; old\nIT'S  IH T S # 1\nIT'S(2) S\nCAFÉ K AE F",
    ],
)
def test_a_dictionary_may_be_saved_in_any_usual_way(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("words").write_bytes(text.encode())
    assert output('@sounds table="words"', "It’s Café") == "It’s/IH.T.S Café/K.AE.F"


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("0 13 40 101 110 2005", "zero thirteen forty one hundred one one hundred ten two thousand five"),
        ("1,001,984 1905 1900", "one million one thousand nine hundred eighty four nineteen oh five nineteen hundred"),
        ("-3.05 007 22nd 12%", "minus three point zero five zero zero seven twenty second twelve percent"),
        ("$1 $1.05 £20", "one dollar one dollar and five cents twenty pounds"),
        ("2021-03-04 25/12/99", "march fourth twenty twenty one the twenty fifth of december ninety nine"),
        ("May 21 at 9:05 p.m.", "may twenty first at nine oh five p m"),
        ("Mr. Wu, of Main St., e.g. FBI", "mister wu of main street for example f b i"),
    ],
)
def test_english_says_numbers_dates_and_abbreviations(written, spoken):
    def phones(text):
        [sentence] = ruleengine.load("en/sounds").run(text, "lines")
        return " ".join(token.layer("phones") or "" for token in sentence.tokens).split()

    assert phones(written) == phones(spoken) and "?" not in phones(spoken)


def test_why_not_names_what_came_first(tmp_path):
    (path := tmp_path / "s.rules").write_text(
        "@sounds\nace : EY S\n[ch] ==> [CH]\n[c] ==> [S] : [] _ [e/h]\n[$x] ==> [X]"
    )
    for word, reason in (
        ("ace", "the word is listed"),
        ("ich", "another rule reads ch"),
        ("ca", "not in this context"),
    ):
        assert reason in invoke("explain", path, "-t", word, "--why-not", f"{path}:4").stdout


def test_mistakes_are_named():
    assert "no group 2" in errors('@sounds\n/(a)/ : "\\2"')[0].message
    assert "reads no letter" in errors("@sounds\n[] ==> [A]")[0].message
    with pytest.raises(ruleengine.LimitError, match="leads back to itself"):
        output('@sounds\na : "b"\nb : "a"', "a")
