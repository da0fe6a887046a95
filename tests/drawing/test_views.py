from itertools import pairwise
from xml.etree import ElementTree

import pytest

import ruleengine
from tests.support import EXAMPLES, invoke, output

AMBIGUOUS = "I saw a man on a hill with a telescope"


def run(name, text, *options):
    result = invoke("run", EXAMPLES / f"{name}.rules", "--from", "lines", "-t", text, *options)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def test_svg_is_one_document_that_is_large_enough_for_every_sentence():
    root = ElementTree.fromstring(run("tagging", 'I want to race\n<script> "&\nthe can', "--to", "svg"))
    boxes = [(int(inner.get("y")), int(inner.get("height")), int(inner.get("width"))) for inner in root]
    assert len(boxes) == 3
    assert all(top + height <= below for (top, height, _), (below, _, _) in pairwise(boxes))
    assert (int(root.get("height")), int(root.get("width"))) == (sum(boxes[-1][:2]), max(box[2] for box in boxes))
    assert {"<", "script", '"', "&"} <= set(root.itertext())


def test_svg_of_no_sentence_is_still_a_document():
    assert len(ElementTree.fromstring(run("tagging", " ", "--to", "svg"))) == 0


@pytest.mark.parametrize(
    ("view", "tree"), [("svg", "Phrase tree"), ("html", "Phrase tree"), ("latex", "begin{forest}")]
)
def test_parses_and_refusals_are_drawn(view, tree):
    assert run("ambiguity", AMBIGUOUS, "--to", view).count(tree) == 1
    assert run("ambiguity", AMBIGUOUS, "--to", view, "--parses", "all").count(tree) == 5
    refused = run("ambiguity", "I saw Mars", "--to", view)
    assert "No parse" in refused
    assert tree not in refused


def test_later_layers_are_drawn_only_with_the_parse_that_they_came_from():
    page = run("astronomers", "astronomers saw stars with ears", "--to", "html", "--parses", "2")
    assert (page.count("Phrase tree"), page.count("Dependencies")) == (2, 1)


@pytest.mark.parametrize("view", ["svg", "html", "latex"])
def test_a_translation_reads_as_in_the_text_view(view):
    assert "ktb Alrjl ktb" in run("arabic", "The man wrote a book", "--to", view)


def test_a_categorial_parse_is_drawn_as_a_derivation():
    root = ElementTree.fromstring(run("relative", "the notes that Todd writes vanish", "--to", "svg"))
    signs = [text.text for text in root.findall(".//{*}text[@class='relation']")]
    assert sorted(signs) == ["<", "<", ">", ">", ">B", ">T"]


def test_a_notebook_shows_the_drawings_of_the_html_view():
    rules = "@rewrite\nthe ==> l'+\n"
    sentence = list(ruleengine.loads(rules).run("Yes. The <b> end"))[1]
    assert sentence._repr_html_() in output(rules, "The <b> end", "html")
