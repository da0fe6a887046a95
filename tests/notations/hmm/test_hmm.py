import math
from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import read_for, run_batch, run_traced
from ruleengine.model.batch import Batch
from tests.support import errors, output

TAGS, WORDS = "ABC", "xyz"
WEATHER = """@hmm
<s> -> H 0.8, C 0.2
H -> H 0.7, C 0.3
C -> H 0.4, C 0.6
H : 1 0.2, 2 0.4, 3 0.4
C : 1 0.5, 2 0.4, 3 0.1
"""


def tables(rows, columns, numbers, least_rows=0):
    row = st.dictionaries(st.sampled_from(columns), st.sampled_from(numbers), min_size=1)
    return st.dictionaries(st.sampled_from(rows), row, min_size=least_rows)


def lines(table, sign):
    return "".join(
        f"{' '.join(left) if isinstance(left, tuple) else left} {sign} "
        + ", ".join(f"{name} {number}" for name, number in row.items())
        + "\n"
        for left, row in table.items()
    )


DECIMALS = [0.1, 0.13, 0.25, 0.37, 0.5, 0.9]
SINGLES = [(tag,) for tag in ("<s>", *TAGS)]
PAIRS = [("<s>", "<s>"), *product(("<s>", *TAGS), TAGS)]
SENTENCES = st.lists(st.lists(st.sampled_from(WORDS), min_size=1, max_size=5), min_size=1, max_size=4)


def path_probabilities(words, transition, emission, ends):
    """The manual's definition, path by path."""
    paths = {}
    for path in product(TAGS, repeat=len(words)):
        states = ["<s>", "<s>", *path, *["</s>"] * ends]
        steps = [transition(*states[at : at + 3]) for at in range(len(states) - 2)]
        paths[path] = math.prod(steps) * math.prod(map(emission, path, words))
    return paths


def assert_agrees(rules, sentences, transition, emission, ends):
    batch = run_batch(load_text(rules).checked(), Batch.of_words(sentences))
    for number, words in enumerate(sentences):
        paths = path_probabilities(words, transition, emission, ends)
        assert math.exp(batch.scores[number].log_best()) == pytest.approx(max(paths.values()), rel=1e-9, abs=0)
        assert math.exp(batch.scores[number].log_total()) == pytest.approx(sum(paths.values()), rel=1e-9, abs=0)
        assert paths[tuple(batch.words_of(number, "xpos"))] == pytest.approx(max(paths.values()), rel=1e-9, abs=0)


@settings(max_examples=120)
@given(
    tables(SINGLES, [*TAGS, "</s>"], DECIMALS, 4),
    tables(PAIRS, TAGS, DECIMALS) | st.just({}),
    tables(list(WORDS), TAGS, DECIMALS, 3),
    SENTENCES,
)
def test_probabilities_are_used_as_written(bigrams, trigrams, by_word, sentences):
    emissions = {
        tag: row for tag in TAGS if (row := {word: by_word[word][tag] for word in WORDS if tag in by_word[word]})
    }
    rules = "@hmm\n" + lines(bigrams | trigrams, "->") + lines(emissions, ":")
    assert_agrees(
        rules,
        sentences,
        lambda first, last, state: trigrams.get((first, last), bigrams[last,]).get(state, 0),
        lambda tag, word: by_word[word].get(tag, 0),
        ends="</s>" in rules,
    )


def interpolated(bigrams, trigrams):
    """Deleted interpolation as Brants describes it."""
    unigrams = sum(map(Counter, bigrams.values()), Counter()) | Counter(TAGS)
    votes = [0, 0, 0]
    for history, row in (trigrams or bigrams).items():
        for state, count in row.items():
            rows = [unigrams, bigrams[history[-1:]], *[row] * bool(trigrams)]
            deleted = [(each.get(state, 0) - 1) / max(sum(each.values()) - 1, 1) for each in rows]
            votes[deleted.index(max(deleted))] += count
    votes[0] = max(votes[0], 1)

    def transition(first, last, state):
        rows = [unigrams, bigrams[last,], *([trigrams[first, last]] if (first, last) in trigrams else [])]
        shares = [row.get(state, 0) / sum(row.values()) for row in rows]
        return sum(vote * share for vote, share in zip(votes, shares, strict=False)) / sum(votes[: len(rows)])

    return transition


@settings(max_examples=80)
@given(
    tables(SINGLES, [*TAGS, "</s>"], [1, 2, 5, 30], 4),
    tables(PAIRS, TAGS, [1, 2, 9]) | st.just({}),
    tables(list(WORDS), TAGS, [1, 3, 10], 3),
    SENTENCES,
)
def test_counts_are_smoothed_and_the_lexicon_gives_the_emissions(bigrams, trigrams, lexicon, sentences):
    lexicon = lexicon | {"w": dict.fromkeys(TAGS, 2)}
    totals = sum(map(Counter, lexicon.values()), Counter())
    rules = "@lexicon\n" + lines(lexicon, ":") + "@hmm\n" + lines(bigrams | trigrams, "->")
    emission = lambda tag, word: lexicon[word].get(tag, 0) / totals[tag]  # noqa: E731
    assert_agrees(rules, sentences, interpolated(bigrams, trigrams), emission, ends="</s>" in rules)


@settings(max_examples=60)
@given(tables(SINGLES, [*TAGS, "</s>"], DECIMALS, 4), tables(list(WORDS), TAGS, [1, 3, 10], 3), SENTENCES)
def test_local_decoding_follows_its_formula(bigrams, lexicon, sentences):
    rules = "@lexicon\n" + lines(lexicon, ":") + "@hmm decode=local\n" + lines(bigrams, "->")
    batch = run_batch(load_text(rules).checked(), Batch.of_words(sentences))
    for number, words in enumerate(sentences):
        shares = [{tag: count / sum(lexicon[word].values()) for tag, count in lexicon[word].items()} for word in words]
        shares = [{"<s>": 1}, *shares, {"</s>": 1}]
        for at, chosen in enumerate(batch.words_of(number, "xpos"), 1):
            scores = {
                tag: math.sqrt(share)
                * (
                    sum(weight * bigrams[left,].get(tag, 0) for left, weight in shares[at - 1].items())
                    + sum(weight * bigrams[tag,].get(right, 0) for right, weight in shares[at + 1].items())
                )
                for tag, share in shares[at].items()
            }
            assert scores[chosen] == pytest.approx(max(scores.values()))


def test_a_long_sentence_does_not_underflow():
    text = "3 " * 999 + "1"
    assert output(WEATHER, text, format="tokens") == "3/H " * 999 + "1/C"
    mantissa, exponent = output(WEATHER, text, "prob", "tokens").split("e")
    expected = math.log10(0.8 * 0.4 * 0.3 * 0.5) + 998 * math.log10(0.7 * 0.4)
    assert math.log10(float(mantissa)) + int(exponent) == pytest.approx(expected)


def test_an_unseen_word_takes_the_tag_that_its_neighbours_favour():
    assert output(WEATHER, "1 1 9 1 1", format="tokens") == "1/C 1/C 9/C 1/C 1/C"
    assert output(WEATHER, "9", "inside", "tokens") == "1"
    assert output(WEATHER + "H : * 0.01\nC : * 0.5", "9", "prob", "tokens") == "0.1"


def test_a_word_that_the_lexicon_lacks_may_have_any_state():
    rules = "@lexicon\nthe : DT\ndog : NN\n@hmm\n<s> -> DT 9\nDT -> NN 9"
    assert output(rules, "the blick") == "the/DT blick/NN"


def test_a_tag_that_is_no_state_is_kept():
    rules = '@lexicon\nthe : DT\ncan : MD 9, NN 1\n"." : .\n@hmm\n<s> -> DT 1.0\nDT -> NN 1.0\nNN -> NN 0.5, MD 0.5'
    assert output(rules, "the can .") == "the/DT can/NN ./."


def test_a_sentence_with_no_possible_path_is_still_tagged():
    rules = "@hmm\n<s> -> D 1.0\nD -> N 1.0\nN -> V 1.0\nD : the 1.0\nN : can 1.0\nV : can 1.0"
    assert output(rules, "the the can") == "the/D the/D can/N"
    assert output(rules, "the the can", "prob") == "0"


def test_whole_numbers_next_to_probabilities_are_not_smoothed():
    assert output("@hmm\n<s> -> A 1\nA -> A 0.5, B 0.5\nB -> A\nA : x 3, y 1\nB : y", "x y", "inside") == "0.46875"


def test_decimals_can_be_counts():
    assert output("@hmm numbers=counts smoothing=none\n<s> -> A 1.5, B 0.5\nA : x\nB : x", "x", "prob") == "0.75"


def test_witten_bell_gives_each_successor_six_counts_of_the_shorter_history():
    rules = "@hmm smoothing=witten-bell\n<s> -> A 4\nA -> B 12\nA : x\nB : y"
    assert output(rules, "y", "prob") == "0.45"  # (0 + 6 * 12/16) / (4 + 6)


def test_readings_with_one_tag_pool_their_counts_and_the_likeliest_is_shown():
    rules = "@lexicon\nsaw : VB 3, VBD[lemma=see] 2, VBD[lemma=saw] 2\nx : VB 7, VBD 6\n@hmm\n<s> -> VB 0.5, VBD 0.5"
    assert output(rules, "saw") == "saw/VBD"
    assert output(rules, "saw", "lemmas") == "see"


def test_states_narrow_a_tag_by_word_and_by_candidate():
    rules = """@lexicon
to of : IN[upos=ADP] 9, IN[upos=SCONJ] 1
run : NN[upos=NOUN], VB[upos=VERB]
@hmm
IN_to = IN[lower=to]
IN_sub = IN[upos=SCONJ]
<s> -> IN_to 0.3, IN 0.3, IN_sub 0.4
IN_to -> VB 1.0
IN -> NN 1.0
IN_sub -> IN_to 1.0
"""
    assert output(rules, "To run") == "To/IN run/VB"
    assert output(rules, "of run") == "of/IN run/NN"
    [sentence] = ruleengine.loads(rules).run("of to run")
    assert [token.upos for token in sentence.tokens] == ["SCONJ", "ADP", "VERB"]


def test_constraints_bind_a_model_with_emissions_of_its_own():
    assert output("@lexicon\n* : H, C\n@constraints\nremove H if _ </s>\n" + WEATHER, "3 3") == "3/H 3/C"


def test_awkward_tags():
    rules = """@hmm
<s> -> PRP$ 0.5, "#" 0.5
PRP$ -> -LRB- 1; -LRB- -> "," 1; "," ":" -> "#" 1; "," -> ":" 1; ":" -> nmod:poss 1; "#" -> nmod:poss 1
PRP$ : x; -LRB- : x; "," : x; ":" : x; "#" : x; nmod:poss : x"""
    assert output(rules, "x x x x x x") == "x/PRP$ x/-LRB- x/, x/: x/# x/nmod:poss"


@pytest.mark.parametrize(("column", "expected"), [("upos", "x/B-NP x/I-NP"), ("chunk", "(NP x x)")])
def test_other_columns(column, expected):
    rules = f"@hmm column={column}\n<s> -> B-NP 1.0\nB-NP -> I-NP 1.0\nB-NP : x\nI-NP : x"
    assert output(rules, "x x") == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("A -> B many", "many is not a count"),
        ("A -> B -1", "-1 is not a count"),
        ("A -> B 1e999", "1e999 is not a count"),
        ("</s> -> A 1", "nothing follows </s>"),
        ("A -> <s> 1", "<s> follows nothing"),
        ("A <s> -> B 1", "<s> follows nothing"),
        ("<s> : x 1", "gives no word"),
        ("A : x 1", "no transitions"),
        ("A -> B\nS = [lower=x]", "must narrow down one tag"),
        ("A -> B\nS = A[rel=x]", "cannot depend on rel"),
        ("A -> B\nS = A[lower=x]\nS = B[lower=x]", "defined twice"),
        ("A -> B\nA = A[lower=x]", "cannot also be a tag"),
    ],
)
def test_mistakes_are_named(line, message):
    assert message in errors(f"@hmm\n{line}")[0].message


def test_a_model_with_no_source_of_words_says_what_it_needs():
    with pytest.raises(ruleengine.Error, match="needs tags"):
        output("@hmm\nA -> B 1", "x")


def test_a_sentence_over_the_limit_does_not_end_the_run():
    program = load_text(WEATHER, limits={"chart-size": 50}).checked()
    batch = run_batch(program, Batch.of_words([["1"] * 500, ["3", "1", "1"]]))
    assert [problem.code for problem in batch.problems] == ["limit"]
    assert batch.words_of(1, "xpos") == ["H", "C", "C"]


def test_the_quick_reader_agrees_with_the_grammar():
    from ruleengine.notations.hmm.syntax import SYNTAX
    from ruleengine.syntax.scanner import scan

    text = '<s> PRP$ -> -LRB- 3, "," 12, VB_n\'t 1, </s> 4\n. -> NN_x-y 2, "" 1\n"a, b 1" -> B- 2, a.b 007'
    quick = [rule for rule in scan(text, "f", 1).rules if SYNTAX.quick(rule)]
    assert len(quick) == 2
    assert list(map(SYNTAX.quick, quick)) == list(map(SYNTAX.parse_rule, quick))


def test_the_trellis_and_the_lines_behind_the_tags():
    program = load_text(WEATHER).checked()
    [run] = run_traced(program, next(read_for(program, Input(text="3 1 1", format="tokens"))), figures=True)
    assert [(change.new, change.rule.line) for change in run.trace.changes if change.layer == "xpos"] == [
        ("H", 2),
        ("C", 3),
        ("C", 4),
    ]
    [trellis] = run.trace.figures
    assert {(row.words[0], row.cells[1], row.cells[-1], row.chosen) for row in trellis.rows if row.words != (2,)} == {
        (0, "H", "0.32", True),
        (0, "C", "0.02", False),
        (1, "H", "0.0448", False),
        (1, "C", "0.048", True),
    }


def test_all_that_an_unlisted_transition_changes_says_so():
    rules = "@lexicon\nx : A[upos=P, lemma=p] 2, B[upos=Q, lemma=q] 1\nz : A 90\n@hmm\nA -> A 1, B 9\nB -> B 9"
    *_, run = run_traced(load_text(rules).checked(), Batch.of_words([["x"]]))
    assert {change.layer: change.note for change in run.trace.changes} == dict.fromkeys(
        ["xpos", "upos", "lemma"], "the best path, by a transition that no line lists"
    )


def test_why_a_line_was_not_used():
    stage = load_text(WEATHER).checked().stages[0]
    cold_emissions = list(stage.rules())[-1]
    [miss] = stage.why_not(cold_emissions, Batch.of_words([["3"]]))
    assert (miss.reason, miss.winner.line) == ("C is possible here, but H scores higher", 2)


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*"AB,:=*;[]\n", "->", "<s>", "</s>", "0", "0.0", "2", '""', "lower=x", "A[lower=x]"])))
def test_junk_is_refused_or_runs(pieces):
    rules = "@lexicon\n* : A 0, B\n@hmm\nA -> B " + " ".join(pieces)
    if not errors(rules):
        assert output(rules, "x y", "tokens") == "x y"
        assert float(output(rules, "x y", "inside")) >= 0
        assert all(found.severity != "error" for found in load_text(rules).diagnostics)
