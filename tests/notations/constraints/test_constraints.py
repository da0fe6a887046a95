from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_batch, run_traced
from ruleengine.linting.linter import lint_program
from ruleengine.model.batch import Batch
from tests.support import errors, output

# A reading is a tag and a number. Each word spells its own candidates.
COHORTS = {
    "a": ["A1"],
    "b": ["B2"],
    "ab": ["A1", "B1"],
    "ba": ["B2", "A1"],
    "aa": ["A2", "A1"],
    "cab": ["C1", "A2", "B1"],
    "bc": ["B1", "C2"],
}
LEXICON = "@lexicon\n" + "".join(
    f"{word} : {', '.join(f'{tag}[N={number}]' for tag, number in readings)}\n" for word, readings in COHORTS.items()
)
# As written, and what it asks of a word and one of its readings.
TESTS = {
    "A[{}]": lambda word, reading: reading[0] == "A",
    "B[{}]": lambda word, reading: reading[0] == "B",
    "/B|C/[{}]": lambda word, reading: reading[0] in "BC",
    "A[N=1, {}]": lambda word, reading: reading == "A1",
    "[N!=1, {}]": lambda word, reading: reading[1] != "1",
    '"ab"[{}]': lambda word, reading: word == "ab",
    "[{}]": lambda word, reading: True,
}

items = st.tuples(
    st.sampled_from(["", "", "", "!"]),
    st.sampled_from(list(TESTS)),
    st.sampled_from(["", "", "+sure", "-sure"]),
    st.sampled_from(["", "", "*", "?"]),
)
sides = st.tuples(st.lists(items, max_size=2), st.sampled_from([False, False, False, True]))
contexts = st.lists(st.tuples(st.sampled_from(["if", "if", "unless"]), sides, sides), max_size=2)
targets = st.tuples(st.sampled_from(["", "", "!"]), st.sampled_from(list(TESTS)[:6]))
rule_lists = st.lists(st.tuples(st.sampled_from(["remove", "select"]), targets, contexts), min_size=1, max_size=5)
sentence_lists = st.lists(st.lists(st.sampled_from(list(COHORTS)), min_size=1, max_size=6), min_size=1, max_size=6)


def written(rules):
    def side(side, edge):
        return [f"{sign}{test.format(sure)}{repeat}" for sign, test, sure, repeat in side[0]] + [edge] * side[1]

    def context(keyword, left, right):
        return " ".join([keyword, *reversed(side(left, "<s>")), "_", *side(right, "</s>")])

    lines = [
        " ".join([verb, sign + test.format(""), *(context(*each) for each in contexts)])
        for verb, (sign, test), contexts in rules
    ]
    return LEXICON + "@constraints\n" + "\n".join(lines)


def passes(item, word, cohort):
    sign, test, sure, _ = item
    results = [TESTS[test](word, reading) for reading in cohort]
    return {"": any(results), "+sure": all(results), "-sure": any(results) and not all(results)}[sure] != bool(sign)


def follows(items, to_edge, tokens):
    """Whether the items match from the start of the tokens, which run away from the word."""
    if not items:
        return not (to_edge and tokens)
    repeat = items[0][3]
    if repeat and follows(items[1:], to_edge, tokens):
        return True
    return bool(tokens) and passes(items[0], *tokens[0]) and follows(items[repeat != "*" :], to_edge, tokens[1:])


def naive(rules, words):
    tokens, before = [(word, COHORTS[word]) for word in words], None
    while tokens != before:
        before = tokens
        for verb, (sign, test), contexts in rules:
            seen, tokens = tokens, []
            for at, (word, cohort) in enumerate(seen):
                kept = [r for r in cohort if (TESTS[test](word, r) != bool(sign)) == (verb == "select")]
                holds = all(
                    (follows(*left, seen[:at][::-1]) and follows(*right, seen[at + 1 :])) == (keyword == "if")
                    for keyword, left, right in contexts
                )
                tokens.append((word, kept if holds and kept else cohort))
    return [cohort for _, cohort in tokens]


@settings(max_examples=150)
@given(rule_lists, sentence_lists)
def test_the_stage_equals_its_naive_twin(rules, sentences):
    batch = run_batch(load_text(written(rules)).checked(), Batch.of_words(sentences))
    expected = [cohort for words in sentences for cohort in naive(rules, words)]
    assert [[r.xpos + r.feats[-1] for r in cohort] for cohort in batch.candidates().tolist()] == expected
    shown = zip(batch.column("xpos").tolist(), batch.column("feats").tolist(), strict=True)
    assert [tag + feats[-1] for tag, feats in shown] == [cohort[0] for cohort in expected]


@settings(max_examples=50)
@given(rule_lists)
def test_no_rule_that_lint_calls_dead_ever_fires(rules):
    program = load_text(written(rules)).checked()
    dead = {found.line for found in lint_program(program) if "can never fire" in found.message}
    sentences = [list(words) for size in (1, 2, 3) for words in product(COHORTS, repeat=size)]
    trace = run_traced(program, Batch.of_words(sentences))[-1].trace
    assert dead.isdisjoint(span.line for span in trace.uses)


@pytest.mark.parametrize(
    ("rules", "codes"),
    [
        ("remove A if B _\nselect A if C B[+sure] _ A", ["shadowed-rule"]),
        ("remove A if /B|C/ []* _\nremove A if B C _", ["shadowed-rule"]),
        ("remove A if B[+sure] _\nremove C\nremove A if A B[+sure] _", []),
        ("remove A if B _ if C _", []),
        ("remove A if B C _ unless C _", ["dead-rule"]),
        ("remove A if _ <s> B", ["dead-rule"]),
        ("remove []", ["dead-rule"]),
        ("remove A[N=3]", ["unknown-feature"]),
    ],
)
def test_lint(rules, codes):
    assert [found.code for found in lint_program(load_text(f"{LEXICON}@constraints\n{rules}"))] == codes


def test_a_chain_of_decisions_runs_to_its_end():
    rules = LEXICON + "@constraints\nselect B if B[+sure] _"
    assert output(rules, "b " + "ab " * 300, "candidates") == "b/B" + " ab/B" * 300


def test_a_test_must_hold_of_one_candidate_as_a_whole():
    rules = LEXICON + "@constraints\nremove A if A[N=2] _"
    assert output(rules, "ba ab", "candidates") == "ba/B|A ab/A|B"
    assert output(rules, "cab ab", "candidates") == "cab/C|A|B ab/B"


def test_a_word_may_have_hundreds_of_candidates():
    rules = f"@lexicon\n* : {', '.join(f'T{number}' for number in range(200))}\n@constraints\nselect /T19[89]/ if _ []"
    assert output(rules + "\nremove T198 if <s> _", "x y z") == "x/T199 y/T198 z/T0"


def test_awkward_tags():
    rules = """@lexicon
* : "#", ":", ",", PRP$, -LRB-, nmod:poss
@constraints
remove [tag="#"|":"|","]; remove PRP$ if -LRB- _; select nmod:poss if _ </s>"""
    assert output(rules, "x y z") == "x/PRP$ y/-LRB- z/nmod:poss"


def test_the_chunk_column():
    rules = "@lexicon column=chunk\n* : B-NP, I-NP\n@constraints column=chunk\nselect I-NP if DT _"
    assert output(rules, "the/DT dog/NN it/PRP", format="tagged") == "(ROOT (NP (DT the) (NN dog)) (NP (PRP it)))"


def test_a_target_cannot_be_sure():
    assert "one candidate" in errors("@constraints\nremove A[+sure]")[0].message


def test_the_trace_names_what_each_rule_took():
    program = load_text(LEXICON + "@constraints\nremove A if B[+sure] _\nremove C").checked()
    trace = run_traced(program, Batch.of_words([["bc", "ab"]]), figures=True)[-1].trace
    first, second = program.stages[-1].rules()
    assert [(change.rule, change.layer, change.start, change.old, change.new) for change in trace.changes] == [
        (second, "candidates", 0, "B|C", "B"),
        (first, "candidates", 1, "A|B", "B"),
        (first, "xpos", 1, "A", "B"),
    ]
    assert [row.cells for row in trace.figures[0].rows] == [
        ("1", "bc-1", "C[N=2]", "B[N=1]"),
        ("2", "ab-2", "A[N=1]", "B[N=1]"),
    ]


@pytest.mark.parametrize(
    ("words", "reason", "has_winner"),
    [
        ("a ab", "its left context fails", False),
        ("b a", "the last one is never removed", False),
        ("b cab", "an earlier rule left no candidates", True),
    ],
)
def test_why_not(words, reason, has_winner):
    program = load_text(LEXICON + "@constraints\nselect C\nremove A if B _").checked()
    stage, batch = program.stages[-1], run_batch(program.first(1), Batch.of_words([words.split()]))
    closest = max(stage.why_not(list(stage.rules())[-1], batch), key=lambda miss: miss.closeness)
    assert reason in closest.reason
    assert (closest.start, closest.winner is not None) == (1, has_winner)


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from([*"AB_!*?|()[],;\n", "if", "unless", "select", "<s>", "+sure", "sure=x", "...", "{2}"]))
)
def test_junk_is_refused_or_runs(pieces):
    rules = f"{LEXICON}@constraints\nremove A if {' '.join(pieces)} _"
    if not errors(rules):
        assert output(rules, "ab ba", "tokens") == "ab ba"
