"""The working that `explain` and `--explain` show, against sums over every path and tables from the textbooks."""

import json
import math
import re
from itertools import product
from pathlib import Path

import pytest

from tests.support import invoke, output

WEATHER = """@hmm
<s> -> H 0.8, C 0.2
H -> H 0.6, C 0.3, </s> 0.1
C -> H 0.4, C 0.4, </s> 0.2
H : 1 0.2, 2 0.4, 3 0.4
C : 1 0.5, 2 0.4, 3 0.1
"""
TRIGRAM = "H H -> H 0.1, C 0.8, </s> 0.1\n"
NEXT = {"<": {"H": 0.8, "C": 0.2}, "H": {"H": 0.6, "C": 0.3, ">": 0.1}, "C": {"H": 0.4, "C": 0.4, ">": 0.2}}
GIVES = {"H": {"1": 0.2, "2": 0.4, "3": 0.4}, "C": {"1": 0.5, "2": 0.4, "3": 0.1}}

# Allen (1995), grammar 3.4.
ALLEN = """@cfg
S -> NP VP
NP -> ART N | ART ADJ N
VP -> V | V NP
ART -> the
ADJ -> old
N -> old | man | dogs
V -> man | cried
"""
# Manning and Schütze (1999), table 11.2.
ASTRONOMERS = """@cfg
S -> NP VP 1.0
PP -> P NP 1.0
VP -> V NP 0.7 | VP PP 0.3
P -> with 1.0
V -> saw 1.0
NP -> NP PP 0.4 | astronomers 0.1 | ears 0.18 | saw 0.04 | stars 0.18 | telescopes 0.1
"""
STARS = "astronomers saw stars with ears"


def conllu(*words):
    rows = (word.split("/") for word in words)
    return (
        "".join(f"{n}\t{w}\t_\t{tag}\t_\t_\t{head}\t{rel}\t_\t_\n" for n, (w, tag, head, rel) in enumerate(rows, 1))
        + "\n"
    )


LETTER = conllu("He/N/2/SBJ", "sent/V/0/root", "her/N/2/IOBJ", "a/D/5/DET", "letter/N/2/DOBJ", "./P/2/PUNC")
PARSER = "@malt\nif s0.tag = N ==> leftArc(SBJ)\n"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).write_text(text, "utf-8")
    return name


def working(rules, name, *source):
    result = invoke("explain", write("r.rules", rules), "--working", name, "--format", "json", *source)
    assert result.exit_code == 0, result.output
    [figure] = json.loads(result.stdout)[0]["stages"][0]["figures"]
    return figure["title"], [row["cells"] for row in figure["rows"]]


def table(text):
    return [re.split(r"\s{2,}", line.strip()) for line in text.splitlines()]


def close(text):
    return pytest.approx(float(text), rel=1e-5)


def joint(states, words, trigram=False, ends=True):
    path, total = (
        f"<{states}{'>' * ends}",
        math.prod(GIVES[state][word] for state, word in zip(states, words, strict=False)),
    )
    for at in range(1, len(path)):
        after_two = trigram and path[max(at - 2, 0) : at] == "HH"
        total *= ({"H": 0.1, "C": 0.8, ">": 0.1} if after_two else NEXT[path[at - 1]])[path[at]]
    return total


def paths(length):
    return list(map("".join, product("HC", repeat=length)))


@pytest.mark.parametrize("trigram", [False, True])
def test_every_cell_of_every_hmm_table(trigram):
    rules, words = WEATHER + TRIGRAM * trigram, "3132"
    whole = {path: joint(path, words, trigram) for path in paths(4)}
    total = sum(whole.values())

    def cells(name):
        rows = working(rules, name, "-t", " ".join(words))[1]
        inner = [(int(row[0][-1]), row[1].replace("<s>", "").replace(" ", ""), row) for row in rows if "-" in row[0]]
        assert len(inner) >= 8
        return inner

    def prefixes(at, states):
        return {path: joint(path, words, trigram, ends=False) for path in paths(at) if path.endswith(states)}

    def through(at, states):
        return sum(score for path, score in whole.items() if path[:at].endswith(states))

    for at, states, row in cells("viterbi"):
        scores = prefixes(at, states)
        assert close(row[3]) == max(scores.values())
        assert close(max((line.split("= ")[1] for line in row[2].split("\n")), key=float)) == max(scores.values())
        assert at == 1 or row[4][-1] == max(scores, key=scores.get)[-2]
    for at, states, row in cells("forward"):
        assert close(row[3]) == sum(prefixes(at, states).values())
    for at, states, row in cells("backward"):
        assert close(row[3]) == through(at, states) / sum(prefixes(at, states).values())
    for at, states, row in cells("gamma"):
        assert close(row[3]) == through(at, states) / total
    for at, states, row in cells("xi"):
        assert close(row[4]) == (through(at, states) if at == 4 else through(at + 1, states + row[2][-1])) / total
    title, rows = working(rules, "viterbi", "-t", " ".join(words))
    assert title.endswith(" ".join(max(whole, key=whole.get)))
    assert rows[-1][0] == "end" and close(rows[-1][3]) == max(whole.values())
    assert close(working(rules, "backward", "-t", " ".join(words))[1][-1][3]) == total


def test_candidate_products_and_a_sentence_below_the_smallest_float():
    rows = working(WEATHER, "viterbi", "-t", "3 1")[1]
    assert rows[3] == ["1-2", "C", "H: 0.32 × 0.3 × 0.5 = 0.048\nC: 0.02 × 0.4 × 0.5 = 0.004", "0.048", "H"]
    assert working("@hmm\nA -> A 0.001\nA : a 0.001", "forward", "-t", "a " * 70)[1][-1][3] == "1e-417"


def test_the_view_inside_is_explained_by_the_forward_table():
    text = invoke("explain", write("r.rules", WEATHER), "-t", "3 1", "--to", "inside").stdout
    assert "Forward" in text and "Trellis" not in text


def test_given():
    assert close(output(WEATHER, "3/C 1/H 3/C", "given", "tagged")) == joint("CHC", "313")
    assert output(WEATHER, "3/C 1/X", "given", "tagged") == "0"
    assert close(working(WEATHER, "given", "--from", "tagged", "-t", "3/C 1/H")[1][-1][-1]) == joint("CH", "31")
    tagger = "@lexicon\nthe : DT 4\ncan : MD 9, NN 1\ndog : NN 3\n@hmm\n<s> -> DT 1.0\nDT -> NN 0.01, MD 0.99"
    assert output(tagger, "the/DT can/NN", format="tagged") == "the/DT can/MD"
    assert close(output(tagger, "the/DT can/NN", "given", "tagged")) == 0.01 * 1 / 4
    result = invoke("run", write("r.rules", WEATHER), "-t", "3 1", "--to", "given")
    assert result.exit_code == 2 and "--from tagged" in result.stderr


@pytest.mark.parametrize("train", [[], ["--train", "viterbi"]])
def test_a_round_of_training(train):
    whole = {path: joint(path, "3311") for path in paths(4)}
    shares = {max(whole, key=whole.get): 1} if train else {path: p / sum(whole.values()) for path, p in whole.items()}
    files = write("r.rules", WEATHER), write("t.txt", "3 3 1 1\n")
    result = invoke("learn", "tagger", "--reestimate", *files, "--iterations", 1, "--explain", "-", *train)
    count = sum(share * path.count("HC") for path, share in shares.items())
    total = sum(share * path.count("H") for path, share in shares.items())
    [row] = [row for row in table(result.stderr) if row[0] == "P(C|H)"]
    assert list(map(close, row[1:])) == [count, total, count / total]
    assert close(re.search(r"^H -> .*?\bC ([\d.]+)", result.stdout, re.MULTILINE)[1]) == count / total


def test_top_down_depth_first_as_in_allens_figure():
    title, rows = working(ALLEN, "top-down", "-t", "the old man cried")
    assert [row[1] for row in rows] == [
        *("((S) 1)", "((NP VP) 1)", "((ART N VP) 1)", "((N VP) 2)", "((VP) 3)", "((V) 3)", "(() 4)", "((V NP) 3)"),
        *("((NP) 4)", "((ART N) 4)", "((ART ADJ N) 4)", "((ART ADJ N VP) 1)", "((ADJ N VP) 2)", "((N VP) 3)"),
        *("((VP) 4)", "((V) 4)", "(() 5)"),
    ]
    assert rows[5][2] == "((V NP) 3)\n((ART ADJ N VP) 1)"
    assert "a parse" in title


def test_top_down_breadth_first():
    assert [row[1] for row in working(ALLEN, "top-down-breadth", "-t", "the dogs cried")[1]] == [
        *("((S) 1)", "((NP VP) 1)", "((ART N VP) 1)", "((ART ADJ N VP) 1)", "((N VP) 2)", "((ADJ N VP) 2)"),
        *("((VP) 3)", "((V) 3)", "((V NP) 3)", "(() 4)"),
    ]


def test_bottom_up():
    assert [row[1] for row in working(ALLEN, "bottom-up", "-t", "the dogs cried")[1]] == [
        *("(() 1)", "((ART) 2)", "((ART N) 3)", "((NP) 3)", "((NP V) 4)", "((NP VP) 4)", "((S) 4)")
    ]
    assert [row[1] for row in working(ALLEN, "bottom-up-breadth", "-t", "the dogs cried")[1]][3:] == [
        *("((NP) 3)", "((ART N V) 4)", "((NP V) 4)", "((ART N VP) 4)", "((NP VP) 4)", "((S) 4)")
    ]


@pytest.mark.parametrize("name", ["top-down", "top-down-breadth", "bottom-up", "bottom-up-breadth"])
def test_a_search_succeeds_just_where_the_chart_does(name):
    for text in ("the old man the dogs", "the old old cried", "the old", "cried the dogs", "the cat cried"):
        assert ("a parse" in working(ALLEN, name, "-t", text)[0]) == (output(ALLEN, text) != "NOPARSE")


def test_left_recursion_meets_a_limit():
    title, rows = working(ASTRONOMERS, "top-down", "-t", STARS, "--limit", "search-steps=20")
    assert "search-steps" in title and len(rows) == 20


def test_agenda():
    rows = working("@cfg strategy=earley\nS -> A b | A c\nA -> a", "agenda", "-t", "a b")[1]
    assert rows[0][3] == "S -> • A b [0,0]\nS -> • A c [0,0]"
    assert rows[1][1:] == ["S -> • A b [0,0]", "A -> • a [0,0]", "S -> • A c [0,0]\nA -> • a [0,0]"]
    assert ["A [0,1]", "S -> A • b [0,1]\nS -> A • c [0,1]"] in [row[1:3] for row in rows]
    assert rows[-1][1:] == ["S [0,2]", "", ""]


def test_triangle_as_in_manning_and_schuetze():
    rows = working(ASTRONOMERS, "inside", "-t", STARS)[1]
    assert rows[0] == ["0", "NP 0.1", "·", "S 0.0126", "·", "S 0.0015876"]
    assert rows[1] == ["1", "", "V 1\nNP 0.04", "VP 0.126", "·", "VP 0.015876"]
    assert working(ASTRONOMERS, "triangle", "-t", STARS)[1][0][-1] == "S 0.0009072"


def test_each_parse_has_its_probability():
    result = invoke("run", write("r.rules", ASTRONOMERS), "-t", STARS, "--to", "prob", "--parses", "all")
    assert result.stdout == "0.0009072\n0.0006804\n\n"
    first, second, _ = working(ASTRONOMERS, "parses", "-t", STARS)[1]
    assert first[3] == output(ASTRONOMERS, STARS) + "\n1 × 0.1 × 0.7 × 1 × 0.4 × 0.18 × 1 × 1 × 0.18"
    assert close(second[2]) == 3 / 7


def test_steps_to_chomsky_normal_form():
    result = invoke(
        "convert", write("r.rules", "@cfg\nS -> A b C\nA -> a [0.5] | ε [0.5]\nC -> c"), "--cnf", "--explain", "-"
    )
    steps = [{tuple(row) for row in table(step)[2:]} for step in result.stderr.strip().split("\n\n")]
    word, pair = re.search(r"(_X\d) -> b \[1\].*?(_X\d) -> A", result.stderr, re.DOTALL).groups()
    assert steps[0] == {("out", "S -> A b C [1]"), ("in", f"S -> A {word} C [1]"), ("in", f"{word} -> b [1]")}
    assert {("in", f"S -> {pair} C [1]"), ("in", f"{pair} -> A {word} [1]")} < steps[1]
    assert {("out", "A -> ε [0.5]"), ("in", "A -> a [1]"), ("in", f"{pair} -> {word} [0.5]")} < steps[2]
    assert steps[3] == {("out", f"{pair} -> {word} [0.5]"), ("in", f"{pair} -> b [0.5]")}
    assert f"S -> {pair} C [1]" in result.stdout


def test_counts_behind_a_grammar():
    trees = write("t.mrg", "(S (NP (D a) (N b)) (VP (V c) (NP (N d))))\n(S (NP (N e)) (VP (V f)))\n")
    assert invoke("learn", "grammar", trees, "--no-marks", "-o", "g.rules", "--explain", "w.txt").exit_code == 0
    assert ["NP -> N", "2", "3", "0.666667"] in table(Path("w.txt").read_text("utf-8"))
    assert invoke("learn", "grammar", trees, "--explain", trees).exit_code == 2


def test_oracle():
    title, rows = working(PARSER, "oracle", write("g.conllu", LETTER))
    assert title == "Oracle: SH LA SH RA SH LA RE RA RE RA"
    assert rows[5] == ["6", "[sent her a]", "[letter .]", "LA(DET)", "DET(letter-5, a-4)"]
    standard = working(PARSER.replace("@malt", "@malt system=standard"), "oracle", "g.conllu")[0]
    assert standard == "Oracle: SH LA SH RA SH SH LA RA SH RA SH"
    crossing = write("g.conllu", conllu("a/N/3/x", "b/N/4/x", "c/N/0/root", "d/N/3/x"))
    assert "not projective" in working(PARSER, "oracle", crossing)[0]


@pytest.mark.parametrize(
    ("sequence", "verdict"),
    [
        ("SH LA SH RA SH LA RE RA RE RA", "every head is right"),
        ("Shift, Left-Arc(SBJ), Shift, RA, SH, LA, RA, RE, RE, RA", "other heads for letter-5"),
        ("SH RE", "step 2, RE, is not possible: He has no head yet"),
        ("SH RA LA", "sent has a head already"),
        ("SH LA", "the input is not used up"),
    ],
)
def test_replay(sequence, verdict):
    assert working(PARSER, f"replay={sequence}", write("g.conllu", LETTER))[0].endswith(verdict)


def test_perceptron_updates():
    rules = write(
        "p.rules",
        "@malt choose=vote\nif s0.tag = N ==> SH 0.5\nif i0.tag = V ==> SH 0\nif s0.tag = V ==> SH 0\n",
    )
    gold = write("g.conllu", conllu("he/N/2/s", "saw/V/0/root", "it/N/2/o"))
    result = invoke(
        "learn", "parser", gold, "--reestimate", rules, "--iterations", 2, "-o", "q.rules", "--explain", "-"
    )
    first, second = result.stdout.split("Round 2")
    assert ["[he]", "[saw it]", "SH 0.5, LA 0, RA 0", "SH", "LA", "line 2, LA: 0 → 1"] in table(first)
    assert first.count("→") == 6 and "→" not in second
    votes = re.findall("==> (.*)", Path("q.rules").read_text("utf-8"))
    assert votes == ["shift -0.5, leftArc 1", "shift -1, leftArc 1", "shift -1, rightArc 1"]
    assert json.loads(invoke("eval", "q.rules", gold, "--format", "json").stdout)["uas"] == 100


def test_porters_own_examples_of_the_measure():
    words = {"0": "tr ee tree y by", "1": "trouble oats trees ivy", "2": "troubles private oaten orrery"}
    for measure, text in words.items():
        assert {row[5] for row in working("@stem\nzz ->", "measure", "-t", text)[1]} == {measure}
    assert working("@stem\n(m>0) eed -> ee", "measure", "-t", "feed agreed")[1][1::2] == [
        ["", "", "f", "C", "C", "0", "(the condition fails)"],
        ["", "", "agr", "VCC", "(VC)", "1", "agree"],
    ]


def test_brills_candidates():
    lines = (
        ["the/DT race/NN"] * 6
        + ["to/TO race/VB"] * 3
        + ["to/TO school/NN"]
        + ["a/DT school/NN"] * 2
        + ["we/PRP race/VB"]
    )
    corpus, templates = (
        write("c.tagged", "\n".join(lines)),
        write("t.rules", "@templates\n#t(A,B,C): A > B if tag[-1] = C\n"),
    )
    arguments = ["learn", "tagger", corpus, "--method", "brill", "--templates", templates]
    result = invoke(*arguments, "--explain", "-")
    assert result.stdout == invoke(*arguments).stdout
    _, first, second = result.stderr.strip().split("\n\n")
    # Held out, the one "we" is unknown, and is taken for a determiner.
    assert table(first) == [
        ["Round 1: 5 wrong"],
        ["candidate", "fixed", "broken", "gain"],
        ["* NN > VB if tag[-1] = TO", "3", "1", "2"],
        ["NN > VB if tag[-1] = DT", "1", "8", "-7"],
        ["DT > PRP if tag[-1] = <s>", "1", "8", "-7"],
    ]
    assert "Round 2: 3 wrong, and no rule gains enough" in second
    assert ["VB > NN if tag[-1] = TO", "1", "3", "-2"] in table(second)


def test_one_file_against_another():
    gold = write("gold.iob", "a D B-NP\nb N I-NP\nc V B-VP\nd N B-NP\ne N B-NP\n")
    found = write("found.iob", "a D B-NP\nb N I-NP\nc N O\nd V B-NP\ne V I-NP\n")
    data = json.loads(invoke("eval", found, gold, "--beta", 2, "--format", "json", "--details").stdout)
    precision, recall = 1 / 2, 1 / 4
    assert data["f_beta"]["chunk_f1"] == pytest.approx(500 * precision * recall / (4 * precision + recall), abs=1e-3)
    assert data["xpos"] == 40
    assert ["N", "3", "2", "66.67", "66.67", "50.00", "33.33", "40.00"] in table(invoke("eval", found, gold).stdout)


def test_files_of_two_formats_and_files_that_differ():
    gold = write("gold.conllu", LETTER)
    found = write("found.txt", "He/N sent/N her/N a/D letter./N\n")
    data = json.loads(invoke("eval", found, gold, "--format", "json").stdout)
    assert data["upos"] == pytest.approx(200 * 3 / (5 + 6), abs=1e-3)
    result = invoke("eval", write("found.txt", "He/N gave/V her/N\n"), gold)
    assert result.exit_code == 2 and '"gave" where gold.conllu:1 has "sent"' in result.stderr


def test_an_unknown_working_lists_those_that_there_are():
    result = invoke("explain", write("r.rules", WEATHER), "-t", "3", "--working", "vitterbi")
    assert result.exit_code == 2 and "did you mean viterbi?" in result.stderr and "backward" in result.stderr


def test_trees_that_run_wrote_score_as_their_rules_do():
    gold = write("g.mrg", "(S (NP (N dogs)) (VP (V cried)))\n(S (NP (ART the) (N dogs)) (VP (V cried)) (. .))\n")
    invoke("run", write("r.rules", ALLEN), gold, "-o", "o.mrg")
    assert Path("o.mrg").read_text("utf-8").startswith("NOPARSE")
    assert json.loads(invoke("eval", "o.mrg", gold, "--format", "json").stdout)["bracket_f1"] == pytest.approx(
        200 * 3 / 9
    )
