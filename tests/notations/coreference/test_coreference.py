import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from ruleengine.evaluation.entities import measures
from tests.support import invoke

GENDERS = {"a": "F", "b": "M", "c": "", "p": "F", "q": "M", "r": ""}
RELATIONS = ["same text", "agree Gender", "within 0", "within 1", "not same text"]
TESTS = {"PRON": "pqr", "NOUN": "abc", "[]": "abcpqr"}


def conllu(words, marks=()):
    """A sentence a word."""
    return "".join(
        f"1\t{word}\t_\t{'PRON' if word in 'pqr' else 'NOUN'}\t_\t{'Gender=' + GENDERS[word] if GENDERS[word] else '_'}"
        f"\t0\troot\t_\t{f'Entity=({marks[at]}-thing)' if marks else '_'}\n\n"
        for at, word in enumerate(words)
    )


def naive(sieves, words):
    entities, linked = [{at} for at in range(len(words))], set()

    def holds(relation, later, earlier):
        mine, theirs = ({GENDERS[words[at]] for at in entities[each]} - {""} for each in (later, earlier))
        if relation == "agree Gender":
            return not mine or not theirs or bool(mine & theirs)
        if relation.startswith("within"):
            return later - earlier <= int(relation[-1])
        return (words[later] == words[earlier]) != relation.startswith("not")

    for anaphor, antecedent, relations in sieves:
        for later, word in enumerate(words):
            for earlier in reversed(range(later)) if word in TESTS[anaphor] else ():
                fits = words[earlier] in TESTS[antecedent] and all(holds(each, later, earlier) for each in relations)
                if fits and later not in linked:
                    linked.add(later)
                    both = entities[later] | entities[earlier]
                    entities = [both if at in both else own for at, own in enumerate(entities)]
    return {frozenset(own) for own in entities if len(own) > 1}


SIEVES = st.tuples(*[st.sampled_from(list(TESTS))] * 2, st.lists(st.sampled_from(RELATIONS), min_size=1, max_size=2))


@settings(max_examples=60)
@given(st.lists(SIEVES, min_size=1, max_size=3), st.text("abcpqr", min_size=1, max_size=8))
def test_equals_the_twin_in_each_document(sieves, words):
    rules = "".join(f"{first} -> {second} if {' and '.join(relations)}\n" for first, second, relations in sieves)
    sentences = ruleengine.loads(f"@coreference\n{rules}").run(f"# newdoc\n{conllu(words)}" * 2, "conllu")
    for document in (sentences[: len(words)], sentences[len(words) :]):
        entities = {}
        for at, sentence in enumerate(document):
            for mention in sentence.layer("mentions"):
                entities.setdefault(mention.entity, set()).add(at)
        assert set(map(frozenset, entities.values())) == naive(sieves, words)


def test_the_measures_are_those_of_the_reference_scorers_paper():
    """The worked example of Pradhan and others (2014)."""
    sums = measures([frozenset("abc"), frozenset("defg")], [frozenset("ab"), frozenset("cd"), frozenset("fghi")])
    figures = [sums[at] / sums[at + 1] for at in range(0, 12, 2)]
    assert figures == pytest.approx([0.4, 0.4, 0.42, 0.5, 0.65, 0.43], abs=0.005)


def test_eval_scores_links_and_reads_only_the_extent_of_given_mentions(tmp_path):
    (tmp_path / "gold.conllu").write_text(conllu("abab", "1213"))
    (tmp_path / "c.rules").write_text("@coreference mentions=given\n[] -> [] if same text")
    result = invoke("eval", tmp_path / "c.rules", tmp_path / "gold.conllu", "--format", "json")
    assert json.loads(result.stdout)["muc"] == pytest.approx(66.67, abs=0.01)


def test_later_rules_and_saved_files_have_the_antecedent():
    rules = "@coreference\nPRON -> NOUN if agree Gender\n@extract on=deps\nm = [?w[upos=PRON, antecedent=a]]"
    sentence = ruleengine.loads(f"{rules} ==> who=w.antecedent").run(conllu("abp"), "conllu")[-1]
    assert sentence.format() == "m(who=a)"
    [again] = ruleengine.loads("").run(sentence.format("jsonl"), "jsonl")
    assert (again.format("chains"), again.tokens[0].layer("antecedent")) == ("[p]1", "a")


def test_explain_names_the_sieve_and_why_not_the_relation(tmp_path):
    (tmp_path / "in.conllu").write_text(conllu("aqp"))
    (tmp_path / "c.rules").write_text("@coreference\nPRON -> NOUN if within 2 and agree Gender")
    assert "c.rules:2" in invoke("explain", tmp_path / "c.rules", tmp_path / "in.conllu").stdout
    told = invoke("explain", tmp_path / "c.rules", tmp_path / "in.conllu", "--why-not", 2).stdout
    assert "for a, agree Gender fails" in told


@pytest.mark.parametrize(("relation", "cause"), [("agre Number", "did you mean agree"), ("within x", "write within 3")])
def test_mistakes_are_named(relation, cause):
    with pytest.raises(ruleengine.Error, match=cause):
        ruleengine.loads(f"@coreference\nPRON -> NOUN if {relation}")
