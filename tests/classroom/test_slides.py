"""Rules as lecture slides write them. Each expected number is the product beside it, worked out here."""

import re

import pytest

import ruleengine
from ruleengine.interpreter.loader import load_text
from tests.support import ROOT, errors, invoke, output


def number(rules, text, view="prob", format=None):
    return pytest.approx(float(output(rules, text, view, format)), rel=1e-5)


def warnings(rules):
    return {found.code: found.suggestion for found in load_text(rules).checked().diagnostics}


# Jurafsky and Martin's figures for "I want to race".
TRANSITIONS = """\
       VB     TO      NN      PPSS
<s>    .019   .0043   .041    .067
VB     .0038  .035    .047    .0070
TO     .83    0       .00047  0
NN     .0040  .016    .087    .0045
PPSS   .23    .00079  .0012   .00014
"""
EMISSIONS = """\
       I    want     to   race
VB     0    .0093    0    .00012
TO     0    0        .99  0
NN     0    .000054  0    .00057
PPSS   .37  0        0    0
"""
RACE = 0.067 * 0.37 * 0.23 * 0.0093 * 0.035 * 0.99 * 0.83 * 0.00012
WEATHER = "   H   C\nπ  .8  .2\nH  .7  .3\nC  .4  .6\n"
ICE_CREAM = 0.8 * 0.4 * 0.7 * 0.2 * 0.7 * 0.4


@pytest.mark.parametrize("body", [TRANSITIONS + "\n" + EMISSIONS, TRANSITIONS + EMISSIONS, EMISSIONS + TRANSITIONS])
def test_pasted_matrices(body):
    assert output("@hmm\n" + body, "I want to race") == "I/PPSS want/VB to/TO race/VB"
    assert number("@hmm\n" + body, "I want to race") == RACE


@pytest.mark.parametrize(
    "body",
    [
        WEATHER + "   1  2  3\nH .2 .4 .4\nC .5 .4 .1",
        WEATHER + "\nB  1  2  3\nH .2 .4 .4\nC .5 .4 .1",
        WEATHER + "\n   H  C\n1 .2 .5\n2 .4 .4\n3 .4 .1",
        "from\\to H C\nH .7 .3\nC .4 .6\nφ → H .8, C .2\nH : 1 .2, 2 .4, 3 .4\nC : 1 .5, 2 .4, 3 .1",
        "P(H) = 4/5, P(C) = .2\nP(H|H) = .7  P(C|H) = .3\nP(H|C) = .4\nP(3|H) = .4\nP(1|H) = .2\nP(1|C) = .1",
    ],
)
def test_ice_cream_however_it_is_written(body):
    assert number("@hmm\n" + body, "3 1 3") == ICE_CREAM


@pytest.mark.parametrize(("name", "delimiter"), [("a.tsv", "\t"), ("a.csv", ","), ("a.csv", ";")])
def test_matrices_as_tables(tmp_path, name, delimiter):
    def table(matrix):
        text = re.sub(" +", delimiter, re.sub(r"(?<= )0(?= |$)", "∅", matrix, flags=re.MULTILINE)).replace("∅", "")
        return "\ufeff" + (text.replace(".", "0,") if delimiter == ";" else text).replace("\n", "\r\n")

    (tmp_path / name).write_text(table(TRANSITIONS), "utf-8")
    (tmp_path / f"b{name}").write_text(table(EMISSIONS), "utf-8")
    (tmp_path / f"both{name}").write_text(table(TRANSITIONS + "\n" + EMISSIONS), "utf-8")
    for options in (f"table={name} emissions=b{name}", f"table=both{name}"):
        (tmp_path / "m.rules").write_text(f"@hmm {options}\n")
        result = invoke("run", tmp_path / "m.rules", "-t", "I want to race", "--to", "prob")
        assert float(result.stdout) == pytest.approx(RACE, rel=1e-5)
        assert f"{name}:4" in invoke("explain", tmp_path / "m.rules", "-t", "I want to race").stdout
        assert "probability-sum" in invoke("lint", tmp_path / "m.rules").output


def test_conditional_probabilities():
    rules = """@hmm
    P(NN|TO) = .00047; P(VB|TO) = .83; P(NR|VB) = .0027; P(NR|NN) = .0012
    P(race|NN) = .00057; P(race|VB) = .00012; P(to|TO) = 1; P(tomorrow|NR) = 1"""
    assert output(rules, "to race tomorrow") == "to/TO race/VB tomorrow/NR"
    assert number(rules, "to race tomorrow") == 0.83 * 0.00012 * 0.0027


def test_phi_is_a_state_where_something_leads_to_it_or_there_is_a_start():
    emitting = "\nA : a 1.0\nB : a 1.0"
    assert number("@hmm\nφ -> A 0.25, B 0.5" + emitting, "a") == 0.5
    assert number("@hmm\nφ -> A 0.25, B 0.5\nA -> φ 1.0" + emitting, "a") == 1
    assert number("@hmm\nφ -> A 0.25, B 0.5\n<s> -> A 0.125" + emitting, "a") == 0.125


def test_plain_markov_chain():
    rules = "@hmm\nπ -> hot 0.5, cold 0.5\nhot -> hot 0.6, cold 0.4\ncold -> hot 0.1, cold 0.9"
    assert number(rules, "hot hot cold hot") == 0.5 * 0.6 * 0.4 * 0.1
    assert number("@hmm smoothing=none\n<s> -> a 3, b 1\na -> a 1, b 4", "a b") == 3 / 4 * 4 / 5
    assert output(rules, "x/hot y/cold", format="tagged") == "x/hot y/cold"
    with pytest.raises(ruleengine.Error, match='"warm" is none'):
        output(rules, "hot warm")


def test_additive_smoothing():
    rules = "@hmm smoothing=add-k k=0.5\n<s> -> D 4\nD -> N 4\nN -> N 1, </s> 4\nD : the 4\nN : dog 3, cat 2"
    assert number(rules, "the dog") == (4.5 / 5.5) * (4.5 / 5.5) * (4.5 / 5.5) * (3.5 / 6.5) * (4.5 / 6.5)
    assert number(rules, "new", "inside") == (4.5 / 5.5) * (0.5 / 5.5) ** 2 + (0.5 / 5.5) * (0.5 / 6.5) * (4.5 / 6.5)


def test_chunks_with_quoted_patterns():
    rules = (
        "@chunks\n'noun': 'NN.',\n‘det’: ‘(AT|D.).’,\n'adj': 'AJ.'\n'pron': 'PN(P|I)'\n'np': '(det? adj* noun)|pron'"
    )
    assert output(rules, "it/PNP ate/VVD this/DT0 big/AJ0 pie/NN1", format="tagged") == (
        "(ROOT (np (pron (PNP it))) (VVD ate) (np (det (DT0 this)) (adj (AJ0 big)) (noun (NN1 pie))))"
    )
    assert not warnings(rules)


@pytest.mark.parametrize(
    ("rule", "advice"),
    [("'noun' = 'NN.'", "'noun': 'NN.'"), ("np = '(det? adj* noun)|pron'", "'np': "), ("det = (AT|D.).", "/(AT|D.)./")],
)
def test_chunks_that_would_match_nothing_are_warned_of(rule, advice):
    assert advice in warnings(f"@chunks\n{rule}")["misread-pattern"]


def test_words_and_full_stops_keep_their_meaning_in_chunks():
    rules = '@chunks\nT = "Mr."\nEND = (NN|VB) .'
    assert not warnings(rules)
    assert output(rules, "Mr./X go/VB ./.", format="tagged") == "(ROOT (T (X Mr.)) (END (VB go) (. .)))"


def test_heads_as_columns():
    tree = "(S (NP (DT the) (NN dog) (NN food)) (VP (VBD cost) (NP ($ $) (CD 5))))"
    columns = "@heads\nS     VP\nVP    Left   VBD VBN\nNP\tright-to-left\t$ NN # NNS"
    rules = "@heads\nS : left VP\nVP : left VBD, VBN\nNP : right [tag='$'], NN"
    heads = re.findall(r"\(\S+-(\d), ", output(columns, tree, format="ptb"))
    assert heads == ["3", "3", "4", "0", "4", "5"]
    assert output(columns, tree, format="ptb") == output(rules, tree, format="ptb")


def test_extract_without_a_name():
    assert output("@extract\n(who: NN) ate", "dogs/NN ate/VB", format="tagged") == "match(who=dogs)"
    tree = "1\tdogs\t_\t_\t_\t_\t2\tnsubj\t_\t_\n2\tate\t_\t_\t_\t_\t0\troot\t_\t_\n"
    assert output("@extract on=deps\n[ate, nsubj: ?who]", tree, format="conllu") == "match(who=dogs)"


def test_actions_by_their_textbook_names():
    rules = "@malt\nif s0.tag = N and i0.tag = V → Left-Arc(SBJ)\nif s0.tag = V ==> RA(OBJ)\nif i0.tag = N -> Shift"
    assert output(rules, "he/N saw/V it/N", format="tagged") == "SBJ(saw-2, he-1) root(ROOT-0, saw-2) OBJ(saw-2, it-3)"


@pytest.mark.parametrize(
    ("rules", "text", "view", "expected"),
    [
        ("@rewrite\nde le -> du", "de le vin", None, "du vin"),
        ("@tokens\nsplit du → de le", "du vin", "tokens", "de le vin"),
        ("@spelling\n[i] -> [y] : _ [+, s]\n@morphemes\n'fly' = n\n's' = w<n", "flis", "morphs", "fly+s"),
        ("@morphemes\n'go' = v\n'ed' = w<v\n'went' -> 'go' + 'ed'", "went", "morphs", "go+ed"),
        ("@entail method=words\nsofa -> couch", "a sofa || a couch", None, None),
    ],
)
def test_short_arrow(rules, text, view, expected):
    long = re.sub("->|→", "==>", rules)
    assert [found.message for found in errors(rules)] == [found.message for found in errors(long)]
    if expected:
        assert output(rules, text, view) == output(long, text, view)
        assert output(rules, text, view).startswith(expected)


def test_every_grammar_with_the_long_arrow_takes_the_short_one():
    grammars = {path.stem: path.read_text("utf-8") for path in (ROOT / "grammars").glob("*.lark")}
    lacking = [name for name, text in grammars.items() if text.count('"==>"') > text.count('"->"')]
    assert lacking == []


def test_hyphens_that_mark_suffixes():
    assert output("@stem\nization -> -ize\n-ing ->", "organization walking") == "organize walk"
    assert output('@stem\nization -> "-ize"', "organization") == "organ-ize"
    assert output("@stem\n-nya ->", "KTP-nya", format="tokens") == "ktp"
    assert "write ing for the plain suffix" in warnings("@stem\n-ing ->")["literal-hyphen"]


def test_variables_in_rewrite():
    rule = "\nX used to Y -> X does not Y now"
    assert output("@rewrite variables=X,Y" + rule, "My aunt used to play golf.") == "My aunt does not play golf now."
    assert "@rewrite variables=X,Y" in warnings("@rewrite" + rule)["undeclared-variable"]
    assert not warnings("@rewrite variables=X,Y" + rule)


@pytest.mark.parametrize(
    ("rules", "form"),
    [
        ("@cfg\nS => NP VP", "write -> in place of =>"),
        ("@cfg\nS ⇒ NP VP", "write -> in place of ==>"),
        ("@cfg\nS ::= NP VP", "write -> in place of ::="),
        ("@rewrite\na => b", "write ==> in place of =>"),
        ("@hmm\nπ = [0.8, 0.2]", "π -> H 0.8, C 0.2"),
        ("@hmm\nP(VB | TO) 0.8", "P(NN|DT) = 0.7"),
        ("@hmm\nP(VB|TO) = 83", "0.25"),
        ("@hmm\nNN dog 0.6", "NN : dog 0.6"),
        ("@hmm\n H C\nH .7 .3\nC .4", "write 0 for an empty cell"),
        ("@hmm\n H C\nH .7\nC .4", "write 0 for an empty cell"),
        ("@hmm\n H C\nH 0,7 0,3", "H 0.7 0.3"),
        ("@hmm k=2\nA -> A 1", "smoothing=add-k"),
        ("@chunks\n{'noun': 'NN.', 'det': 'DT'}", "one entry a line"),
        ("@chunks\n'np': '(det noun'", "'np': '(det? adj* noun)|pron'"),
        ("@chunks\nNP: {<DT>?<NN>}", "NP = DT?"),
        ("@heads\nNP NX right NN", "NP, NX : right"),
        ("@heads\nS -> VP", "S : left VP"),
        ("@malt\nif s0.tag = N ==> Swap", "leftArc(RELATION)"),
        ("@rewrite variables=X\nX and X ==> X", "its own variable"),
    ],
)
def test_a_form_that_is_not_taken_shows_one_that_is(rules, form):
    assert form in errors(rules)[0].suggestion


# Allen's figure 7.17, with a few words.
ALLEN = """@cfg
1. S → NP VP 1          5. NP → N N .09
2. VP → V .386          6. NP → N .14
3. VP → V NP .393       7. NP → ART N .55
4. ART → a 1            8. N → flower .063 | birds .076
V → wilted 1
"""


def test_numbered_rules_side_by_side_with_whole_weights():
    assert output(ALLEN, "a flower wilted") == "(S (NP (ART a) (N flower)) (VP (V wilted)))"
    assert number(ALLEN, "a flower wilted") == 0.55 * 0.063 * 0.386
    assert "number-as-word" not in warnings(ALLEN)


def test_rules_side_by_side_keep_their_places(tmp_path):
    path = tmp_path / "g.rules"
    path.write_text('@cfg\nS → NP[n=?x] VP[n=?x]\tNP[n=sg] → she | "->"    VP[n=sg] → sleeps\n', "utf-8")
    assert re.search(r"g.rules:2  VP\[n=sg\] → sleeps\n", invoke("explain", path, "-t", "she sleeps").stdout)
    assert invoke("fmt", path).exit_code == 0
    assert invoke("run", path, "-t", "she sleeps").stdout == "(S (NP she) (VP sleeps))\n"


def test_whole_weights_under_the_option():
    assert number("@cfg weights=bare\nS -> A N 3\nA -> ε 2 | a 1\nN -> 7", "7") == 6


def test_a_whole_number_is_otherwise_a_word_that_fix_mends(tmp_path):
    rules = "@cfg\nS → NP VP 1\nNP → she .5 | he .5\nVP → sleeps 1\n"
    assert output(rules, "she sleeps 1 1") == "(S (NP she) (VP sleeps 1) 1)"
    assert "weights=bare" in warnings(rules)["number-as-word"]
    path = tmp_path / "g.rules"
    path.write_text(rules + "@test to=prob\nshe sleeps => 0.5\n", "utf-8")
    assert invoke("lint", path, "--fix").exit_code == invoke("test", path).exit_code == 0
    assert "S → NP VP [1]" in path.read_text("utf-8")


@pytest.mark.parametrize("rules", ["@cfg\nS -> 0 S 1 | ε\n", "@cfg\nS -> go | route 66\n"])
def test_fix_leaves_numbers_that_may_be_words(rules, tmp_path):
    (tmp_path / "g.rules").write_text(rules, "utf-8")
    invoke("lint", tmp_path / "g.rules", "--fix")
    assert (tmp_path / "g.rules").read_text("utf-8") == rules


@pytest.mark.parametrize("rules", ["S -> NP VP   NP -> a\n  | VP   | b", "A -> B -> C"])
def test_columns_that_are_ambiguous_are_refused(rules):
    assert "a line of its own" in errors("@cfg\n" + rules)[0].suggestion


def test_an_undefined_symbol_may_want_a_rule(tmp_path):
    (tmp_path / "g.rules").write_text('@cfg\nS -> NP VP\nNP -> "she"\nVP -> "sleeps" | VP PP\n')
    assert re.search(r"did you mean .P\? If not, add a rule for it", invoke("lint", tmp_path / "g.rules").output)


def test_spelling_with_no_morphemes_says_that_it_does_nothing(tmp_path):
    (tmp_path / "s.rules").write_text("@spelling\n[i] ==> [y] : _ [+, s]\n")
    for command in (["run", "-t", "flis"], ["lint"]):
        assert "@spelling does nothing" in invoke(*command, tmp_path / "s.rules").output
    (tmp_path / "m.rules").write_text("@include s.rules\n@morphemes\n'fly' = n\n")
    assert "does nothing" not in invoke("run", tmp_path / "m.rules", "-t", "fly").output


def test_fmt_keeps_the_columns_of_a_matrix(tmp_path):
    (tmp_path / "m.rules").write_text(f"@hmm\n{TRANSITIONS}VB :  race  1.0\n")
    invoke("fmt", tmp_path / "m.rules")
    assert (tmp_path / "m.rules").read_text() == f"@hmm\n{TRANSITIONS}VB : race 1.0\n"


@pytest.mark.parametrize(
    ("rules", "code", "advice"),
    [
        ("@cfg\n1.S → a", "number-as-word", "1. S"),
        ("@cfg\nS → a (0.5) | b (0.5)", "number-as-word", "[0.5]"),
        ("@hmm\nP(H|start) = .8\nP(3|H) = 1", "unmarked-edge", "<s>"),
        ("@hmm\n<s> -> H 1.0\nH -> H .5, STOP .5\nH : a 1.0", "unmarked-edge", "</s>"),
    ],
)
def test_forms_that_load_as_something_else_are_warned_of(rules, code, advice):
    assert advice in warnings(rules)[code]
