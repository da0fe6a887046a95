import pytest

from ruleengine.model.analyses import analysis_of, reading_of
from ruleengine.model.readings import Reading


def levels(reading):
    return [(part.lemma, *part.tags) for part in (reading, *reading.subreadings)]


@pytest.mark.parametrize(
    ("analysis", "expected"),
    [
        ("ev<n><pl>", [("ev", "n", "pl")]),
        ("ev<n>+i<cop><p3>", [("ev", "n"), ("i", "cop", "p3")]),
        ("take<v><past># out", [("take# out", "v", "past")]),
        ("+<sym>", [("+", "sym")]),
        ("<<lquot>", [("<", "lquot")]),
        ("C++<np>", [("C++", "np")]),
        ("cat+N+Pl", [("cat", "N", "Pl")]),
        ("hus+N+Cmp#bil+N+Sg", [("bil", "N", "Sg"), ("hus", "N", "Cmp")]),
        ("++PUNCT", [("+", "PUNCT")]),
        ("#+PUNCT", [("#", "PUNCT")]),
        ("a<b+X", [("a<b", "X")]),
        ("bare", [("bare",)]),
    ],
)
def test_an_analysis_is_cut_into_lemmas_and_tags(analysis, expected):
    reading = reading_of(analysis)
    assert levels(reading) == expected
    assert analysis_of(reading) == analysis


def test_tags_are_also_xpos_and_features():
    assert reading_of("ev<n><pl><Case=Gen>")[:4] == ("n", "", "ev", "Case=Gen|pl=yes")


def test_either_end_can_be_the_main_part():
    reading = reading_of("a<x>+b<y>+c<z>")
    turned = reading.headed("last")
    assert levels(turned) == [("c", "z"), ("b", "y"), ("a", "x")]
    assert analysis_of(turned._replace(analysis="")) == "a<x>+b<y>+c<z>"
    assert turned.headed("first") == reading


def test_a_reading_from_a_lexicon_has_ordered_tags_too():
    assert analysis_of(Reading("NNS", "NOUN", "cat", "Number=Plur")) == "cat<NNS><NOUN><Number=Plur>"
