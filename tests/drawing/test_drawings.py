import shutil
import subprocess
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ruleengine.drawing.analysis import analysis_of
from ruleengine.drawing.arcs import arcs_of, draw_arcs
from ruleengine.drawing.derivations import draw_derivation, is_derivation
from ruleengine.drawing.latex import DOCUMENT_END, DOCUMENT_START, analysis_latex
from ruleengine.drawing.markup import width_of
from ruleengine.drawing.pictures import pictures_of
from ruleengine.drawing.trees import draw_tree
from ruleengine.formats.views.drawings import sentence_html
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.phrases import Phrase, Phrases
from ruleengine.model.results import Capture, Match, Parse
from ruleengine.model.trees import nodes_of

AWKWARD = ["<script>", '"&', "</svg>", "]]>", "a\\b", "[x]", "*", "$5_%#", "{~^}", "a,b=c", "--"]


def sentence(words, tags=None, phrases=None, heads=None, rels=None):
    batch = Batch.of_words([words])
    if tags:
        batch.columns["xpos"] = Column.of(tags)
    if phrases:
        batch.set_phrases(Phrases.from_lists([phrases], batch.bounds))
    if heads:
        batch.set_dependencies(np.array(heads), Column.of(rels or ["dep"] * len(words)))
    return batch


def everything(words):
    """A sentence that has these strings in every layer."""
    size = len(words)
    phrases = [Phrase(word, at, size, at, f"F={word}") for at, word in enumerate(words)]
    batch = sentence(words, words, phrases, list(range(size)), words)
    batch.columns["lemma"] = Column.of(words)
    batch.matches = [[Match(words[0], [0, 1], (Capture(words[1], [0]),), Span("x"))]]
    batch.translation = sentence(words)
    batch.translation.numbers["source"] = np.arange(size)
    return batch


def texts(picture, role):
    root = ElementTree.fromstring(picture.svg())
    found = [node for node in root.findall(".//{*}text") if node.get("class") == role]
    return [(node.text, float(node.get("x")), float(node.get("y"))) for node in found]


def test_markup_in_any_layer_stays_text():
    batch = everything(AWKWARD)
    pictures = pictures_of(analysis_of(batch, 0))
    assert [picture.title for picture in pictures] == ["Phrase tree", "Dependencies", "Words", "Translation"]
    for picture in pictures:
        assert {text for text, _, _ in texts(picture, "word")} == set(AWKWARD)
    names = {node.tag.rpartition("}")[2] for node in ElementTree.fromstring(sentence_html(batch, 0)).iter()}
    assert names <= {"div", "p", "ul", "li", "b", "bdi", "mark", "svg", "g", "text", "title", "path"}


def test_characters_that_xml_cannot_hold_become_signs():
    (picture,) = pictures_of(analysis_of(sentence(["a\x01b", "\ud800"]), 0))
    assert [text for text, _, _ in texts(picture, "word")] == ["a␁b", "\ufffd"]


def test_a_right_to_left_sentence_begins_at_the_right():
    words = ["IBM", "كتب", "الرجل", "كتابا"]
    for picture in pictures_of(analysis_of(everything(words), 0)):
        places = {text: x for text, x, _ in texts(picture, "word")}
        assert sorted(places, key=places.get, reverse=True) == words


def test_several_top_items_get_a_root_and_empty_phrases_keep_their_place():
    tree = Parse([Phrase("NP", 0, 1), Phrase("Det", 0, 0, 1), Phrase("Gap", 2, 2)], ["N", "V"])
    nodes = nodes_of(tree)
    assert [(node.label, [child.label for child in node.children]) for node in nodes if not node.is_word] == [
        ("ROOT", ["NP", "V", "Gap"]),
        ("NP", ["Det", "N"]),
        ("Det", []),
        ("Gap", []),
    ]


def test_a_tree_deeper_than_the_stack_is_drawn():
    batch = sentence(["a"], ["A"], [Phrase("X", 0, 1, depth) for depth in range(3000)])
    assert sentence_html(batch, 0).count(">X</text>") == 3000
    assert analysis_latex(analysis_of(batch, 0)).count("[{X}") == 3000


@st.composite
def trees(draw):
    label = st.text("NPWm", min_size=1, max_size=12)
    words = draw(st.lists(label, min_size=1, max_size=8))

    def phrases(start, end, depth):
        if depth > 4 or (depth and draw(st.booleans())):
            return []
        cut = draw(st.integers(start, end))
        return [Phrase(draw(label), start, end, depth), *phrases(start, cut, depth + 1), *phrases(cut, end, depth + 1)]

    return sentence(words, [draw(label) for _ in words], phrases(0, len(words), 0))


def assert_nothing_overlaps(picture):
    roles = ("word", "tag", "label")
    boxes = sorted(
        (y, x - width_of(text, role) / 2, x + width_of(text, role) / 2)
        for role in roles
        for text, x, y in texts(picture, role)
    )
    assert all(left >= 0 and right <= picture.width and y <= picture.height for y, left, right in boxes)
    assert all(first[0] != second[0] or first[2] <= second[1] for first, second in pairwise(boxes))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(trees())
def test_labels_of_a_tree_never_overlap(batch):
    analysis = analysis_of(batch, 0)
    picture = draw_tree(analysis, analysis.tree)
    assert_nothing_overlaps(picture)
    assert [text for text, _, _ in sorted(texts(picture, "word"), key=lambda word: word[1])] == batch.words_of(0)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 8), min_size=8, max_size=8))
def test_arcs_that_share_a_gap_are_at_different_heights(heads):
    analysis = analysis_of(sentence(list("abcdefgh"), heads=heads), 0)
    assert_nothing_overlaps(draw_arcs(analysis))
    for first, second in combinations(arcs_of(analysis.words), 2):
        if max(min(first[:2]), min(second[:2])) < min(max(first[:2]), max(second[:2])):
            assert first.level < second.level


def test_a_derivation_names_each_combinator():
    phrases = [Phrase("s", 0, 3), Phrase("s/np", 0, 2, 1), Phrase("s/(s\\np)", 0, 1, 2)]
    analysis = analysis_of(sentence(["Todd", "writes", '<b>"&'], ["np", "(s\\np)/np", "np"], phrases), 0)
    assert is_derivation(analysis.tree)
    picture = draw_derivation(analysis, analysis.tree)
    assert [text for text, _, _ in texts(picture, "relation")] == [">", ">B", ">T"]
    assert texts(picture, "word")[-1][0] == '<b>"&'
    assert_nothing_overlaps(picture)


def test_slash_labels_alone_do_not_make_a_derivation():
    assert not is_derivation(Parse([Phrase("S/NP", 0, 2)], ["NP", "VP/NP"]))


def test_latex_of_a_tree_and_its_arcs():
    phrases = [Phrase("S", 0, 2), Phrase("NP", 0, 1, 1)]
    latex = analysis_latex(analysis_of(sentence(["hers", "won"], ["PRP$", ""], phrases, [2, 0], ["nsubj", "root"]), 0))
    flat = " ".join(latex.split())
    assert r"\begin{forest} [{S} [{NP} [{PRP\$} [{hers}]]] [{won}]] \end{forest}" in flat
    assert r"hers \& won \\" in flat
    assert r"\depedge[edge height=3ex]{2}{1}{nsubj} \deproot[edge height=6ex]{2}{root}" in flat


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_with_special_characters_compiles(tmp_path):
    if not subprocess.run(["kpsewhich", "forest.sty"], capture_output=True).stdout:
        pytest.skip("the LaTeX package forest is not installed")
    batches = [everything(AWKWARD), sentence(AWKWARD[5:], AWKWARD[5:]), sentence(AWKWARD[6:], AWKWARD[6:])]
    body = "".join(analysis_latex(analysis_of(batch, 0)) for batch in batches)
    (tmp_path / "a.tex").write_text(DOCUMENT_START + body + DOCUMENT_END)
    result = subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert result.returncode == 0, result.stdout.decode(errors="replace")[-1500:]
