import json
from html.parser import HTMLParser

import pytest

from tests.support import EXAMPLES, invoke

TAGGING = EXAMPLES / "tagging.rules"


def explained(*arguments):
    return json.loads(invoke("explain", *arguments, "--format", "json").stdout)


def test_a_tag_comes_with_its_rule_and_what_it_replaced():
    first, second = explained(TAGGING, "-t", "I can't. I want to race")
    (part,) = (part for part in second["parts"] if (part["layer"], part["start"]) == ("xpos", 3))
    assert (part["value"], part["replaced"], part["origin"]) == ("VB", "NN", "rule")
    assert part["rule"] == {
        "file": str(TAGGING),
        "line": 34,
        "column": 1,
        "text": "#t1(NN,VB,TO): NN > VB if tag[-1] = TO",
    }
    tokens = [(part["value"], part["origin"]) for part in first["parts"] if part["layer"] == "token"]
    assert tokens == [("I", "default"), ("ca", "rule"), ("n't", "rule"), (".", "default")]


def test_a_translated_word_is_traced_to_the_rule_that_wrote_it():
    (record,) = explained(EXAMPLES / "french.rules", "-t", "The old car of the professor")
    causes = {
        part["value"]: part["rule"] and part["rule"]["text"]
        for part in record["parts"]
        if part["layer"] == "translation"
    }
    assert causes["voiture"] == "car ==> voiture[Gender=Fem]"
    assert causes["du"] == "de le ==> du"
    assert causes["la"] == "'la' = det[Gender=Fem, lemma=le]"
    assert causes["old"] == "[?N, amod: ??A, ...] ==> [?N, _, ??A, ...]"


@pytest.mark.parametrize(
    ("example", "text", "kinds"),
    [
        ("morphology", "biggest", ["alignment", "derivation"]),
        ("stemming", "hopping", ["stemming"]),
        ("constraints", "the old man", ["candidates"]),
        ("weather", "3 1", ["trellis"]),
        ("tagging", "to race", ["changes"]),
        ("chunking", "the/AT0 man/NN1", ["passes"]),
        ("ambiguity", "I saw a man", ["chart"]),
        ("categorial", "Todd writes notes", ["derivation"]),
        ("copula", "he/PRP is/VB a/DT man/NN", ["steps", "rewrites"]),
    ],
)
def test_each_notation_shows_its_own_picture(example, text, kinds):
    (record,) = explained(EXAMPLES / f"{example}.rules", "-t", text)
    figures = [figure for stage in record["stages"] for figure in stage["figures"]]
    assert set(kinds) <= {figure["kind"] for figure in figures}
    shown = invoke("explain", EXAMPLES / f"{example}.rules", "-t", text).stdout
    assert all(figure["title"] in shown for figure in figures)


def test_the_reader_can_choose_words_stages_and_rows():
    text = invoke("explain", TAGGING, "-t", "I go. I want to race", "--word", "RACE", "--stage", "brill").stdout
    assert ("Sentence 1" in text, "want-2" in text, "@lexicon" in text, "@brill" in text) == (False, False, False, True)
    chart = invoke("explain", EXAMPLES / "ambiguity.rules", "-t", "I saw a man on a hill", "--rows", 1).stdout
    assert "more; --rows all shows them" in chart
    assert invoke("explain", TAGGING, "-t", "a", "--stage", "bril").exit_code == 2


def test_no_parse_comes_with_its_reason():
    assert (
        "zebra" in invoke("explain", EXAMPLES / "ambiguity.rules", "-t", "I saw a zebra").stdout.split("No parse:")[1]
    )


@pytest.mark.parametrize("command", [["explain", "--brief"], ["lint", "--corpus", "-"]])
def test_a_sentence_with_a_slow_expression_is_reported_and_the_rest_goes_on(tmp_path, command):
    (tmp_path / "a.rules").write_text("@lexicon\n/(a|aa)+/ : X\n")
    arguments = [*command, tmp_path / "a.rules", "--from", "lines", "--limit", "regex-milliseconds=20"]
    result = invoke(*arguments, input="a\n" + "a" * 80 + "b\naa\n")
    assert (result.exit_code, result.stderr.count("error[limit]")) == (1, 1)
    assert "aa/X" in result.stdout or "2 sentences" in result.stdout


class Page(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def test_the_page_loads_nothing_and_text_stays_text(tmp_path):
    word = "<img/src=x>\x1b[2J"
    (tmp_path / "a.rules").write_text('@lexicon\n* "</table><script>" : X\n')
    invoke("explain", tmp_path / "a.rules", "--from", "tokens", "-t", word, "-o", tmp_path / "page.html")
    page = Page()
    page.feed((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert page.tags.count("script") == 1 and "img" not in page.tags
    assert not page.attributes & {"src", "href"}
    assert "<img/src=x>" in page.text and '"</table><script>"' in page.text
    assert "\x1b" not in invoke("explain", tmp_path / "a.rules", "--from", "tokens", "-t", word).stdout


def test_why_not_names_the_condition_that_failed():
    (record,) = explained(TAGGING, "-t", "I want a race", "--why-not", "tagging.rules:34")
    assert (record["uses"], record["fired"]) == (0, [])
    assert (record["closest"][0]["start"], record["closest"][0]["reason"]) == (3, "tag[-1] = TO fails: there stands DT")


def test_why_not_names_the_rule_that_won_and_finds_it_deep_in_a_corpus(tmp_path):
    rules = tmp_path / "a.rules"
    rules.write_text(
        "@lexicon\nto : TO\n* : NN\n@brill\nNN > VB if tag[-1] = TO\nNN > JJ if word[0] = go; NN > X if word[0] = b\n"
    )
    corpus = "a a\n" * 1500 + "to go\nb\n"
    first, second = json.loads(
        invoke("explain", rules, "--why-not", 6, "--from", "lines", "--to", "json", input=corpus).stdout
    )
    assert (first["closest"][0]["sentence"], first["closest"][0]["winner"]["line"]) == (1501, 5)
    assert (second["uses"], second["fired"][0]["sentence"]) == (1, 1502)
    assert len(explained(rules, "-t", "a", "--why-not", f"{rules}:6:30")) == 1


@pytest.mark.parametrize(
    ("place", "message"),
    [("tagging.rules:37", "the nearest rule is on line 36"), ("other.rules:3", "no file named"), ("x", "FILE:LINE")],
)
def test_why_not_refuses_a_place_with_no_rule(place, message):
    result = invoke("explain", TAGGING, "-t", "a", "--why-not", place)
    assert (result.exit_code, message in result.stderr) == (2, True)
