"""NLTK's grammar files, read and written, with NLTK itself as the judge."""

import math
import random
import re
from itertools import islice

import nltk
import pytest

from ruleengine.algorithms.nltk_grammars import to_rules
from ruleengine.interpreter.loader import load_program
from ruleengine.linting.linter import lint_program
from tests.notations.cfg.support import all_trees, counts, parsed
from tests.support import EXAMPLES, data_path, invoke

SAMPLES = """basque1.cfg basque1.fcfg basque1.pcfg basque3.cfg basque3.fcfg bindop.fcfg chat_pnames.fcfg drt.fcfg
feat1.fcfg gluesemantics.fcfg np.fcfg sem1.fcfg simple-sem.fcfg spanish1.cfg spanish1.pcfg spanish2.fcfg spanish3.cfg
sql.fcfg sql1.fcfg"""
FEATURES = r"""# Questions, after the NLTK book
% start s
s[-inv] -> np[agr=?a, ] vp[agr=?a]   # a comment
s[+inv] -> np s/np
s/?x -> np[agr=?a] \
    vp[agr=?a]/?x
vp[agr=?a, SEM=(?v + ?o)] -> v[agr=?a, SEM=?v] np[SEM=?o]
vp[agr=?a]/?x -> v[agr=?a] np/?x
np/np ->
np[agr=[num='sg', per=3], SEM=<\P.(P(x) -> Q)>] -> 'José' | "l'île" | 'f(x)'
np[agr=[num=pl]] -> 'they'
v[agr=[num=sg], BO={/}] -> 'sees'
"""
SENTENCES = ["José sees f(x)", "they sees José", "they l'île sees", "José sees", "José José sees José"]


def convert(source, target, *options):
    result = invoke("convert", source, "-o", target, *options)
    assert result.exit_code == 0, result.stderr
    return target


def nltk_accepts(parser, words):
    grammar = parser.grammar()
    edges = parser.chart_parse(words).select(start=0, end=len(words), is_complete=True)
    if isinstance(grammar, nltk.grammar.FeatureGrammar):
        return any(not isinstance(edge.lhs(), str) and nltk.unify(edge.lhs(), grammar.start()) for edge in edges)
    return any(edge.lhs() == grammar.start() for edge in edges)


def without_semantics(grammar):
    def strip(symbol):
        if isinstance(symbol, str):
            return symbol
        kept = {name: value for name, value in symbol.items() if str(name).lower() != "sem"}
        return nltk.grammar.FeatStructNonterminal(kept)

    productions = [nltk.Production(strip(each.lhs()), [*map(strip, each.rhs())]) for each in grammar.productions()]
    return nltk.grammar.FeatureGrammar(grammar.start(), productions)


def test_a_feature_grammar_runs_directly_and_survives_round_trips(tmp_path):
    source = tmp_path / "g.fcfg"
    source.write_bytes(FEATURES.encode("latin-1"))
    program = load_program(source).checked()
    assert [found.code for found in program.diagnostics].count("semantic-values") == 1
    assert counts(program, SENTENCES) == [1, 0, 1, 0, 0]
    trees = all_trees(parsed(program, SENTENCES))
    assert trees[0] == ["(s (np José) (vp (v sees) (np f-LRB-x-RRB-)))"]
    rules = convert(source, tmp_path / "g.rules")
    back = convert(rules, tmp_path / "back.fcfg")
    for path in (rules, back):
        assert all_trees(parsed(load_program(path).checked(), SENTENCES)) == trees
    original = nltk.grammar.FeatureGrammar.fromstring(re.sub(r" +# a.*", "", FEATURES).replace("Q)", "Q(x))"))
    written = nltk.grammar.FeatureGrammar.fromstring(back.read_text().replace("Q)", "Q(x))"))
    assert written.productions() == original.productions()
    normal = convert(source, tmp_path / "normal.cfg", "--cnf")
    assert nltk.CFG.fromstring(normal.read_text()).is_chomsky_normal_form()
    assert counts(load_program(normal).checked(), SENTENCES) == [1, 0, 1, 0, 0]


def test_lines_keep_their_numbers_and_every_mistake_is_reported(tmp_path):
    conversion = to_rules("S->A 'b'\n\nA -> 'a\nA - 'a'\n%begin S\nA[F 'x'] -> 'a'\nB -> A[F=(x]")
    assert conversion.lines[0] == 'S -> A "b"'
    assert [(found.line, found.column) for found in conversion.diagnostics] == [(3, 6), (4, 3), (5, 1), (6, 5), (7, 10)]
    (tmp_path / "g.cfg").write_text("S -> A 'b' | c\n# note\nA -> 'a'\nB -> 'c'\n")
    program = load_program(tmp_path / "g.cfg")
    assert [(found.code, found.line) for found in lint_program(program)] == [
        ("undefined-symbol", 1),
        ("unreachable-symbol", 4),
    ]
    assert counts(program, ["a b", "c", "A b"]) == [1, 0, 0]


def test_an_empty_word_is_the_empty_string(tmp_path):
    (tmp_path / "g.cfg").write_text("""S -> A 'b' ""\nA -> 'a' | ''\n""")
    assert counts(load_program(tmp_path / "g.cfg").checked(), ["a b", "b", "a"]) == [1, 1, 0]


def test_included_grammars_are_one_grammar(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "g.fcfg").write_text("% include parts/nouns.fcfg\nS -> NP[NUM=?n] V[NUM=?n]\nV[NUM=pl] -> 'bark'\n")
    (tmp_path / "parts/nouns.fcfg").write_text("NP[NUM=pl] -> 'dogs'  # plural\n%include 'more.fcfg'\n")
    (tmp_path / "parts/more.fcfg").write_text("% include ../g.fcfg\nNP[NUM=sg] -> 'it'\nNP[NUM=pl] -> 'we'\n")
    for path in (tmp_path / "g.fcfg", convert(tmp_path / "g.fcfg", tmp_path / "g.rules")):
        assert counts(load_program(path).checked(), ["dogs bark", "we bark", "it bark"]) == [1, 1, 0]
    (tmp_path / "parts/more.fcfg").write_text("\nNP -> 'we\n% include lost.cfg\n")
    places = [(found.file.endswith("more.fcfg"), found.line) for found in load_program(tmp_path / "g.fcfg").diagnostics]
    assert places == [(True, 2), (True, 3)]


def test_backslashes_and_quotes_in_words():
    assert to_rules(r"""S -> '\' 'don\'t' '"' 'a//b;'""").lines == [r'''S -> "\\" "don't" "\"" "a//b;"''']


def test_junk_is_reported_and_what_is_not_loads(tmp_path):
    chance = random.Random(0)
    pieces = [*"[]()<>{}|/\\'\",=+-?#% ", "S", "a", "->", "'w'", "[0.5]", "[F=", "?x", "\n", "\nS -> ", " "]
    sound = 0
    for _ in range(300):
        (tmp_path / "g.fcfg").write_text("S -> 'a' | " + "".join(chance.choices(pieces, k=chance.randrange(6))))
        if (program := load_program(tmp_path / "g.fcfg")).is_sound:
            sound += 1
            assert counts(program, ["a"])[0] >= 1
    assert sound > 30


def test_weights_survive_conversion_and_normal_form(tmp_path):
    words = ["astronomers", "saw", "stars", "with", "ears"]
    for options in ((), ("--cnf",)):
        text = convert(EXAMPLES / "astronomers.rules", tmp_path / "g.pcfg", *options).read_text()
        assert next(nltk.ViterbiParser(nltk.PCFG.fromstring(text)).parse(words)).prob() == pytest.approx(0.0009072)
    (tmp_path / "e.rules").write_text('@cfg\nS -> PRP$ "b" PRP$ [0.99999] | PRP$ [1e-05]\nPRP$ -> "a" [0.4] | [0.6]')
    assert nltk.PCFG.fromstring(convert(tmp_path / "e.rules", tmp_path / "e.pcfg").read_text()).start().symbol() == "S"
    normal = convert(tmp_path / "e.rules", tmp_path / "n.pcfg", "--cnf")
    assert nltk.PCFG.fromstring(normal.read_text()).is_binarised()
    [forest] = parsed(load_program(normal), ["a b"]).parses
    assert math.exp(forest.log_total()) == pytest.approx(0.99999 * 0.4 * 0.6)


def test_normal_form_keeps_the_other_sections(tmp_path):
    assert counts(
        load_program(convert(EXAMPLES / "backoff.rules", tmp_path / "n.rules", "--cnf")), ["rice flies like sand"]
    ) == [2]


@pytest.mark.parametrize(
    ("rules", "target", "status", "message"),
    [
        ("@cfg\nS -> a", "g.cfg", 0, "become quoted words"),
        ('@cfg\nS -> "a" [1]', "g.cfg", 0, "holds no weights"),
        ('@cfg\nS -> "a" | "b"', "g.pcfg", 0, "equal weights"),
        ('@cfg\nS[F=x] -> "a"', "g.cfg", 2, "holds no features"),
        ("@cfg\nS -> /N.*/", "g.cfg", 2, "none of them can stand for /N.*/"),
        ("@lexicon\na : X", "g.cfg", 2, "no @cfg sections"),
        ('@cfg\nS -> "a"', "in.rules", 2, "will not be written over"),
        ('@cfg\nS -> "a"', "g.conllu", 2, "A grammar converts to"),
    ],
)
def test_conversion_says_what_is_lost(tmp_path, rules, target, status, message):
    (tmp_path / "in.rules").write_text(rules)
    result = invoke("convert", tmp_path / "in.rules", "-o", tmp_path / target)
    assert (result.exit_code, message in result.stderr) == (status, True)


@pytest.mark.parametrize(("name", "size"), [("atis.cfg", 98), ("commandtalk.cfg.gz", 162)])
def test_large_grammars_give_the_listed_counts(name, size):
    lines = data_path(f"grammars/large/{name.partition('.')[0]}_sentences.txt").read_text("latin-1").splitlines()
    expected, sentences = zip(*(line.split(":", 1) for line in lines if line[:1].isdigit()), strict=True)
    assert len(sentences) == size
    assert counts(load_program(data_path(f"grammars/large/{name}")).checked(), sentences) == list(map(int, expected))


@pytest.mark.parametrize("name", SAMPLES.split())
def test_samples_accept_what_nltk_accepts(name, tmp_path):
    path = data_path(f"grammars/samples/{name}")
    program = load_program(path).checked()
    generated = [list(words) for words in islice(filter(None, program.stages[0].sentences()), 200)]
    chance, sentences = random.Random(0), list(generated)
    for words in map(list, generated):
        one, other = chance.sample(range(len(words)), 2) if len(words) > 1 else (0, 0)
        words[one], words[other] = words[other], words[one]
        sentences.append(words)
    ours = counts(program, sentences)
    assert generated and all(ours[: len(generated)])
    assert counts(load_program(convert(path, tmp_path / name)).checked(), sentences[::5]) == ours[::5]
    text = program.sources[program.main.name].text
    if name == "drt.fcfg":
        return  # NLTK's default reader rejects its terms.
    if name.endswith(".fcfg"):
        parser = nltk.FeatureChartParser(without_semantics(nltk.grammar.FeatureGrammar.fromstring(text)), max_time=None)
    else:
        parser = nltk.ChartParser((nltk.PCFG if name.endswith(".pcfg") else nltk.CFG).fromstring(text), max_time=None)
    assert [nltk_accepts(parser, words) for words in sentences] == list(map(bool, ours))
