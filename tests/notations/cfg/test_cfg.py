import math
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

import ruleengine
from ruleengine.interpreter import codec
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_traced
from ruleengine.model.batch import Batch
from ruleengine.model.limits import applying_limits
from ruleengine.notations.cfg.syntax import SYNTAX
from ruleengine.syntax.scanner import scan
from tests.notations.cfg.support import all_trees, counts, parsed
from tests.support import EXAMPLES, errors, invoke, output

AMBIGUITY = (EXAMPLES / "ambiguity.rules").read_text()
AGREEMENT = (EXAMPLES / "agreement.rules").read_text()
ASTRONOMERS = (EXAMPLES / "astronomers.rules").read_text()
BACKOFF = (EXAMPLES / "backoff.rules").read_text()


@pytest.mark.parametrize(
    ("rules", "text", "tree"),
    [
        ("S->NP VP\nNP->she\nVP->sleeps", "She sleeps", "(S (NP She) (VP sleeps))"),
        (
            "(1) S → NP VP\n(2) NP → she | ∅\nVP = sleeps (3a);",
            "sleeps",
            "(S (NP) (VP sleeps))",
        ),
        ("S -> PRP$ -LRB- nmod:poss", "my/PRP$ (/-LRB- x/nmod:poss", "(S (PRP$ my) (-LRB- -LRB-) (nmod:poss x))"),
        ('S -> [tag="#"] [tag=":"] [tag=","] .', "a/# b/: c/, d/.", "(S (# a) (: b) (, c) (. d))"),
        ('S -> PRP$ -LRB-\nPRP$ -> my\n-LRB- -> "f(x)"', "my f(x)", "(S (PRP$ my) (-LRB- f-LRB-x-RRB-))"),
        (r"""S -> "a\"b" 'don\'t'""", "a\"b don't", "(S a\"b don't)"),
        ("S -> A B a\nA -> B | ε\nB -> A |", "a", "(S (A (B)) (B (A)) a)"),
        ("Det -> the\nS -> Det N\nN -> dog", "the dog", "(S (Det the) (N dog))"),
        ("Det -> the\nAdj -> old\nS -> Det N\nN -> dog", "the dog", "(S (Det the) (N dog))"),
        ("S -> a (B c) (d)\nB -> b", "a d", "(S a d)"),
        ("S -> NN. /V.*/ [] !DT", "a/NNS b/VBZ c/X d/Y", "(S (NNS a) (VBZ b) c d)"),
        ('S -> a "."', "a .", "(S a .)"),
        ("S -> if unless _ and", "if unless _ and", "(S if unless _ and)"),
        ("S -> a", "a !", "(S a)"),
        ("S -> a", "a ! !", "NOPARSE"),
        ('S -> "café"', "cafe\u0301", "(S cafe\u0301)"),
        ("S -> W S/NP\nS/NP -> v NP/NP\nNP/NP ->\nW -> who", "who v", "(S (W who) (S/NP v (NP/NP)))"),
        ("S -> W S/NP | v\nS/?x -> v NP/?x\nNP/NP ->\nW -> who", "who v", "(S (W who) (S v (NP)))"),
        ("S -> W S/NP\nS/?x -> v NP/?x\nNP/NP ->\nW -> who", "v", "NOPARSE"),
        ("S -> A[G=?g] B[G=?g]\nA[G=[N=sg]] -> a\nB[G=[P=3, N=sg,]] -> b", "a b", "(S (A a) (B b))"),
        ("S -> A[G=?g] B[G=?g]\nA[G=[N=sg]] -> a\nB[G=[N=pl]] -> b", "a b", "NOPARSE"),
        ("S -> A[+x]\nA[-x] -> a", "a", "NOPARSE"),
        ("S -> A[SEM=<\\x.f(x) -> g>]\nA[SEM=(?a + ?b)] -> a", "a", "(S (A a))"),
    ],
)
def test_rules_as_textbooks_write_them(rules, text, tree):
    assert output("@cfg\n" + rules, text, format="tagged" if "/" in text else "tokens") == tree


@pytest.mark.parametrize(
    ("rules", "probability"),
    [
        ("S -> a [1e-05] | b [0.99999]", "1e-05"),
        ("S -> a 1e-05 | b 0.99999", "1e-05"),
        ("S -> a [0.33] | b [0.33] | c [0.33]", "0.33"),
        ("S -> a B [1]\nB -> [0.25] | b [.75]", "0.25"),
        ("S -> a 0.25\nS -> a 0.25 | b 0.5", "0.5"),
    ],
)
def test_weights_are_used_as_written(rules, probability):
    assert output("@cfg\n" + rules, "a", "prob") == probability


@pytest.mark.parametrize("strategy", ["auto", "earley"])
def test_forty_words_count_exactly_and_give_trees_lazily(strategy):
    batch = parsed(f'@cfg strategy={strategy}\nS -> S S | "a"', [["a"] * 40])
    assert batch.parses[0].count() == 680425371729975800390
    assert len(set(all_trees(batch, 5)[0])) == 5


def test_a_long_sentence_does_not_underflow():
    [forest] = parsed("@cfg\nS -> a S [1e-05] | a [0.99999]", [["a"] * 200]).parses
    assert forest.log_best() == pytest.approx(199 * math.log(1e-05) + math.log(0.99999))
    assert forest.log_total() == pytest.approx(forest.log_best())


def test_a_chain_of_rules_needs_no_deep_recursion():
    rules = "".join(f"X{number} -> X{number + 1}\n" for number in range(1100)) + "X1100 -> a"
    for strategy in ("auto", "top-down"):
        [forest] = parsed(f"@cfg strategy={strategy}\n{rules}", ["a"]).parses
        assert [len(tree.phrases) for tree in forest.trees()] == [1101]


def test_one_sentence_never_changes_another():
    sentences = ["dogs bark", "the dogs barks", "this dog barks", "the dog barks", "dog barks"] * 3
    for rules in (AGREEMENT, AGREEMENT.replace("NUM=?n", "")):
        program = load_text(rules)
        with ThreadPoolExecutor(4) as pool:
            alone = list(pool.map(lambda each, program=program: all_trees(parsed(program, [each]))[0], sentences))
        assert all_trees(parsed(program, sentences)) == alone
        assert alone[:5] == alone[10:]


def test_candidates_are_tried_unless_a_tagger_chose():
    lexicon, grammar = "@lexicon\nflies : N 2, V 1\ntime : N\n", "@cfg {}\nS -> N V\n"
    assert output(lexicon + grammar.format(""), "time flies", "tagged") == "time/N flies/V"
    assert output(lexicon + grammar.format("tags=chosen"), "time flies") == "NOPARSE"
    brill = "@brill\nV > N if tag[-1] = V\n"
    assert output(lexicon + brill + grammar.format(""), "time flies") == "NOPARSE"
    assert output(lexicon + brill + grammar.format("tags=candidates"), "time flies") == "(S (N time) (V flies))"


def test_a_test_of_the_word_leaves_its_tag_alone():
    tagger = (
        "@lexicon\nflies : N[lemma=fly] 2, V[lemma=fly] 1\n@brill\nN > V if word[0] = flies\n@cfg tags=candidates\n"
    )
    assert output(tagger + "S -> flies", "flies", "tagged") == "flies/V"
    assert output(tagger + "S -> !V", "flies", "tagged") == "flies/N"


def test_runaway_grammars_are_refused():
    wide = "@cfg\nS[F=[A=?x, B=?x, C=?x, D=?x, E=?x, G=?x]] -> S[F=?x]\nS[F=[A=a]] -> a"
    tangle = "@cfg\n" + "".join(f"X{one} -> X{other}\n" for one in range(15) for other in range(15)) + "X0 -> a | ε"
    for rules in (wide, tangle):
        assert "chart-size" in parsed(load_text(rules, limits={"chart-size": 100_000}), ["a"]).problems[0].message
    doubling = "@cfg\n" + "".join(f"X{number} -> X{number + 1} X{number + 1}\n" for number in range(40)) + "X40 -> a"
    with applying_limits({"sentence-words": 500}), pytest.raises(ruleengine.Error, match="sentence-words"):
        next(load_text(doubling).stages[0].sentences())


def test_features_of_candidates_unify():
    rules = """@lexicon
    this : D[Number=Sing]
    these : D[Number=Plur]
    the : D
    sheep : N[Number=Sing], N[Number=Plur]
    dogs : N[Number=Plur]
    @cfg
    NP[Number=?n] -> D[Number=?n] N[Number=?n]
    """
    assert counts(rules, ["these dogs", "this dogs", "the dogs", "these sheep", "the sheep"]) == [1, 0, 1, 1, 2]
    [sentence] = ruleengine.loads(rules).run("these sheep")
    assert sentence.tokens[1].features == {"Number": "Plur"}
    assert sentence.phrases[0].feats == "Number=Plur"
    assert sorted(load_text(rules).stages[1].sentences(load_text(rules).stages[:1]))[-3:] == [
        ("these", "dogs"),
        ("these", "sheep"),
        ("this", "sheep"),
    ]


@pytest.mark.parametrize("strategy", ["auto", "earley"])
def test_phrases_of_earlier_stages_serve_as_terminals(strategy):
    rules = f"@chunks\nCITY = new york\nTEAM = CITY jets\n@cfg strategy={strategy}\nS -> NP won\nNP -> TEAM | CITY"
    assert output(rules, "New York Jets won.") == "(S (NP (TEAM (CITY New York) Jets)) won)"
    assert output(rules, "New York won") == "(S (NP (CITY New York)) won)"


def test_marks_can_be_hidden():
    rules = "S^top -> NP^<S> _rest\n_rest -> b A.2b.B\nNP^<S> -> a\nA.2b.B -> c"
    assert output("@cfg marks=hide\n" + rules, "a b c") == "(S (NP a) b (A+B c))"
    assert output("@cfg\n" + rules, "a b c") == "(S^top (NP^<S> a) (_rest b (A.2b.B c)))"


def test_terminals_can_be_tags_alone():
    assert output("@cfg terminals=tags\nS -> TO", "TO/NNP", format="tagged") == "NOPARSE"
    with pytest.raises(ruleengine.Error, match="needs tags"):
        output("@cfg terminals=tags\nS -> TO", "TO")


@pytest.mark.parametrize(
    ("rules", "text", "reason"),
    [
        (AMBIGUITY, "I saw a cat or dog", 'no rule matches "cat", "or" or "dog"'),
        (
            AMBIGUITY,
            "the man the",
            'the longest phrases are (NP the man) (DET the); at word 3, "the", expected VP or PP',
        ),
        (AMBIGUITY, "I saw", "the longest phrases are (NP I) (V saw); at the end, expected NP"),
        (AGREEMENT, "the dogs barks", 'S (line 4) wants VP[NUM=pl], but "barks" is VP[NUM=sg]'),
        ("@cfg\nS -> a", "a a", 'at word 2, "a", expected the end of the sentence'),
    ],
)
def test_a_failed_parse_has_a_reason(rules, text, reason):
    assert parsed(rules, [text]).parses[0].reason().endswith(reason)


@pytest.mark.parametrize(
    ("rules", "limits", "name"),
    [
        ("S -> S S | a | b", {"chart-words": 10}, "chart-words"),
        ("S -> S S | a | b", {"chart-size": 200}, "chart-size"),
        ("S -> S[F=x] S | a | b", {"chart-size": 2000}, "chart-size"),
        ("S[F=[G=?x]] -> a S[F=?x]\nS[F=x] -> a | b", {}, "feature-nesting"),
    ],
)
def test_a_sentence_over_a_limit_does_not_end_the_run(rules, limits, name):
    batch = parsed(load_text("@cfg\n" + rules, limits=limits), ["b", ["a"] * 30, "b"])
    assert [forest.parsed() for forest in batch.parses] == [True, False, True]
    assert [name in problem.message for problem in batch.problems] == [True]


def test_a_tangle_of_cycles_gives_its_best_tree_and_refuses_to_count():
    rules = "".join(f"X{one} -> X{other} [0.01]\n" for one in range(25) for other in range(25)) + "X24 -> a [0.75]"
    [forest] = parsed(load_text("@cfg\n" + rules, limits={"chart-size": 100_000}), ["a"]).parses
    assert math.exp(forest.log_best()) == pytest.approx(0.0075)
    with pytest.raises(ruleengine.Error, match="chart-size"):
        forest.count()


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ('@cfg\n"a" -> b', "must be a name"),
        ("@cfg start=T\nS -> a", "start symbol T has no productions"),
        ("@cfg\nS -> a [-0.5]", "cannot be a weight"),
        ("@cfg\nS -> a [1e-999]", "cannot be a weight"),
        ("@cfg\nS -> (a) b [0.5]", "optional part"),
        ("@cfg\nS[A=x, A=y] -> a", "set twice"),
        ("@cfg\nS -> N[A=[B=x]]", "no productions"),
        ("@cfg\nS" + "[A=" * 11 + "x" + "]" * 11 + " -> a", "feature-nesting"),
        ("@cfg\nS -> " + "(a) " * 30, "repetition"),
    ],
)
def test_mistakes_are_named(rules, message):
    assert [message in error.message for error in errors(rules)] == [True]


PIECES = ["S", "NP-S", "a$^b", "->", "|", '"w x"', "[0.5]", "[1e-05]", '[tag=","]', ".", "-LRB-", "A-", '"|"', "[", "]"]
JUNK = [
    *PIECES,
    "/",
    "?x",
    "(",
    ")",
    "=",
    ",",
    "!",
    "ε",
    "+",
    "<",
    ">",
    "0.5",
    "$X",
    "[F=?x]",
    "[F=[G=a]]",
    "\n",
    "\nS ->",
]


def test_the_quick_reader_agrees_with_the_grammar():
    chance, taken = random.Random(0), 0
    for _ in range(600):
        for rule in scan("S -> " + " ".join(chance.choices(PIECES, k=chance.randrange(6))), "f", 1).rules:
            if (quick := SYNTAX.quick(rule)) is not None:
                taken += 1
                assert quick == SYNTAX.parse_rule(rule)
    assert taken > 100


def test_junk_gives_a_result_or_a_refusal():
    chance, loaded = random.Random(1), 0
    for _ in range(500):
        pieces = [piece + chance.choice(["", " "]) for piece in chance.choices(JUNK, k=chance.randrange(6))]
        text = "@cfg\nS -> a | " + "".join(pieces)
        if not errors(text):
            loaded += 1
            assert ruleengine.loads(text).run("a/X", "tagged")[0].format() != "NOPARSE"
    assert loaded > 50


def test_each_tree_names_its_own_rules():
    [forest] = parsed(AMBIGUITY, ["I saw a man on a hill"]).parses
    assert [[change.new for change in forest.changes(rank, 0)] for rank in range(2)] == [
        [phrase.label for phrase in tree.phrases] for tree in forest.trees()
    ]


def test_a_stage_survives_the_cache():
    for rules, text in ((AGREEMENT, "dogs bark"), (ASTRONOMERS, "astronomers saw stars with ears")):
        batch = Batch.of_words([text.split()])
        codec.loads(codec.dumps(load_text(rules).stages[0])).run(batch)
        assert all_trees(batch) == all_trees(parsed(rules, [text]))


@pytest.mark.parametrize(
    ("rules", "first"),
    [
        ('@cfg\nS -> "(" S ")" | S S | x', ["x", "x x", "( x )", "x x x"]),
        ("@cfg\nS -> Todd NN", ["Todd NN"]),
        ("@set PETS = cat dog\n@cfg\nS -> a $PETS", ["a cat", "a dog"]),
        (AGREEMENT, ["dogs bark", "the dogs bark", "this dog barks", "the dog barks"]),
        (BACKOFF, ["rice flies rice", "rice flies sand", "rice flies flies", "rice like rice"]),
        ("@cfg\nS -> S a", []),
    ],
)
def test_generation_is_lazy_and_shortest_first(rules, first):
    program = load_text(rules)
    lexicons = [placed.stage for placed in program.placed if placed.kind == "lexicon"]
    [grammar] = [placed.stage for placed in program.placed if placed.kind == "cfg"]
    assert [" ".join(words) for words in islice(grammar.sentences(lexicons), 4)] == first


def test_generate_command(tmp_path):
    (tmp_path / "g.rules").write_text("@cfg\nS -> a S | b")
    assert invoke("generate", tmp_path / "g.rules", "-n", 3).stdout == "b\na b\na a b\n"


@pytest.mark.parametrize("strategy", ["cky", "earley", "top-down", "bottom-up"])
def test_the_trace_names_each_phrase_and_draws_the_chart(strategy):
    program = load_text(AMBIGUITY.replace("@cfg", f"@cfg strategy={strategy}"))
    [run] = run_traced(program, Batch.of_words([["I", "saw", "a", "man"]]), figures=True)
    assert [(change.new, change.rule.line) for change in run.trace.changes] == [
        *[("S", 4), ("NP", 6), ("VP", 5), ("V", 10)],
        *[("NP", 6), ("DET", 8), ("N", 9)],
    ]
    [figure] = run.trace.figures
    entries = [row.cells[figure.columns.index("entry")] for row in figure.rows]
    assert sum(row.chosen for row in figure.rows) == 11
    assert ("VP -> V • NP" in entries) == (strategy != "cky")
    assert (entries[0] == "S -> • NP VP") == (strategy in ("earley", "top-down"))


@pytest.mark.parametrize(
    ("rules", "line", "text", "reason"),
    [
        (AMBIGUITY, 7, "I saw a man on", "PP -> P • NP finds no NP at the end"),
        (AMBIGUITY, 5, "I saw a man on a hill", "a parse with earlier rules comes first"),
        (AMBIGUITY, 7, "on a hill", 'it builds PP over "on a hill", but the sentence has no parse'),
        (AGREEMENT, 4, "dogs barks", 'wants VP[NUM=pl], but "barks" is VP[NUM=sg]'),
    ],
)
def test_why_a_rule_was_not_used(rules, line, text, reason):
    stage = load_text(rules).stages[0]
    [rule] = [span for span in stage.rules() if span.line == line]
    misses = stage.why_not(rule, Batch.of_words([text.split()]))
    assert reason in max(misses, key=lambda miss: miss.closeness).reason


@pytest.mark.parametrize(
    ("view", "refused", "counted"),
    [("count", "?", "1"), ("inside", "?", "0.5"), ("jsonl", '"parses": null', '"parses": 1')],
)
def test_a_sum_that_passes_a_limit_refuses_that_sentence_alone(tmp_path, view, refused, counted):
    tangle = "".join(f"X{one} -> X{other} [0.01]\n" for one in range(25) for other in range(25))
    path = tmp_path / "tangle.rules"
    path.write_text(f'@cfg\nS -> X0 [0.5] | "b" [0.5]\n{tangle}X24 -> "a" [0.75]\n')
    result = invoke("run", path, "--from", "lines", "--to", view, "--limit", "chart-size=100000", input="b\na\nb\n")
    first, second, third = result.stdout.splitlines()
    assert counted in first
    assert refused in second
    assert counted in third
    assert ":2: error[limit]" in result.stderr
    assert result.exit_code == 1


@pytest.mark.parametrize("column", ["xpos", "upos"])
def test_a_tree_shows_the_tags_of_a_stage_below_the_grammar(column):
    rules = f"@lexicon column={column}\ndogs : N\nran : V\n@cfg\nS -> N V\n@brill column={column}\nN > X"
    assert output(rules, "dogs ran\nran", "tree", "lines") == "(S (X dogs) (V ran))\nNOPARSE"


def test_a_tree_shows_what_constraints_below_the_grammar_leave():
    rules = "@lexicon\ndogs : N, V\nran : V\n@cfg\nS -> N V\n@constraints\nremove N"
    assert output(rules, "dogs ran", "tree") == "(S (V dogs) (V ran))"


@pytest.mark.parametrize(
    ("second", "count"),
    [
        ("NP[NUM=pl] -> N[NUM=pl]", "1"),
        ("NP[NUM=pl] -> N", "1"),
        ("NP -> N[NUM=pl]", "2"),
        ("NP[NUM=pl, SEM=<dogs>] -> N[NUM=pl]", "2"),
    ],
)
def test_productions_that_build_the_same_tree_with_the_same_features_are_one_parse(second, count):
    rules = f'@cfg\nS -> NP "bark"\nNP[NUM=?n] -> N[NUM=?n]\n{second}\nN[NUM=pl] -> "dogs"'
    assert output(rules, "dogs bark", view="count") == count
