import pytest

from tests.notations.cfg.support import codes, findings
from tests.support import EXAMPLES, ROOT

TOY = "@cfg\nS -> NP VP\nNP -> Det N\nVP -> V NP\nDet -> the\nN -> dog\nV -> saw\n"
AGREEMENT = (EXAMPLES / "agreement.rules").read_text().partition("@test")[0]


@pytest.mark.parametrize("name", ["ambiguity", "astronomers", "agreement", "backoff", "categorial", "relative"])
def test_examples_have_no_findings(name):
    assert codes((EXAMPLES / f"{name}.rules").read_text()) == []


@pytest.mark.parametrize("name", ["course/cfg", "course/categories", "course/heads", "penn-heads/main"])
def test_bundled_files_have_no_findings(name):
    assert codes((ROOT / "rules" / f"{name}.rules").read_text()) == []


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (TOY, []),
        (TOY + "NP -> Det NNS", []),
        (TOY + "NP -> IBM | Todd | I", []),
        ("@cfg\nS -> NP VBD\nNP -> DT NN | PRP", []),
        (TOY + "NP -> PP N\n@test from=tagged\nit/PP dog/NN saw/VBD the/DT dog/NN => x", []),
        (TOY + "VP -> VP PP", [("undefined-symbol", 8)]),
        (TOY.replace("Det -> the\n", ""), [("undefined-symbol", 3)]),
        (
            TOY.replace("S -> NP VP", "S -> NP VPP"),
            [("undefined-symbol", 2), ("unreachable-symbol", 4), ("unreachable-symbol", 7)],
        ),
        ('@cfg terminals=quoted\nS -> "a" | T\nT -> u', [("undefined-symbol", 3)]),
        ("@lexicon\na : DT\nb : NN\n@cfg\nS -> DT NNN", [("unknown-tag", 5)]),
        (TOY + "NP -> X\nX -> X N", [("unproductive-symbol", 9)]),
        (TOY + "NP -> NP E\nE ->", [("grammar-cycle", 8)]),
        ("@cfg\nS -> X[B=2]\nX[B=2] -> X[B=1]\nX[B=1] -> a", []),
        ("@cfg\nS -> X[B=2]\nX[B=?b] -> X[B=?b]\nX[B=2] -> a", [("grammar-cycle", 3)]),
        (TOY + "N -> cat | dog", [("duplicate-rule", 8)]),
        ("@cfg\nS -> a [0.33] | b [0.33] | c [0.33]", [("weight-sum", 2)]),
        ("@cfg\nS -> a [0.333] | b [0.333] | c [0.333]", []),
        ("@cfg\nS -> N [1]\nN[A=x] -> a [1]\nN[A=y] -> b [1]", []),
        (AGREEMENT.replace("N[NUM=sg] -> dog", "N[NUM=sg] -> dog\nN[NUM=sing] -> cat"), [("feature-clash", 11)]),
        (AGREEMENT + "VP -> V[NUM=du] NP", [("feature-clash", 15)]),
        (AGREEMENT.replace("V[NUM=sg]", "V[NUN=sg]"), [("idle-feature", 12)]),
        (AGREEMENT.replace("S -> NP[NUM=?n]", "S -> NP[NUM=?m]"), [("idle-feature", 4)]),
    ],
)
def test_findings(rules, expected):
    assert codes(rules) == expected


@pytest.mark.parametrize(
    ("rules", "length"),
    [
        ((EXAMPLES / "ambiguity.rules").read_text(), 5),
        ((EXAMPLES / "backoff.rules").read_text(), 4),
        ("@cfg\nNP -> NP NP | NN", 3),
        (AGREEMENT, None),
        (TOY, None),
    ],
)
def test_ambiguity_is_shown_by_a_shortest_sentence(rules, length):
    witnesses = [found.witness for found in findings(rules, ambiguity=True) if found.code == "ambiguity"]
    assert [len(witness.split()) for witness in witnesses] == ([length] if length else [])
