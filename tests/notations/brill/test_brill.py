from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from tests.support import output

TAG, WORD = st.sampled_from("ABC"), st.sampled_from("xyz")
OFFSETS = st.lists(st.integers(-3, 3), min_size=1, max_size=2)
EDGE = st.sampled_from(["<s>", "</s>"])
CONDITION = st.one_of(
    st.tuples(st.just(name), OFFSETS, st.sampled_from(["=", "!="]), st.lists(values | EDGE, min_size=1, max_size=2))
    for name, values in (("tag", TAG), ("word", WORD))
)
RULES = st.lists(st.tuples(TAG | st.just("*"), TAG, st.lists(CONDITION, max_size=2)), max_size=6)


def naive(rules, sentence):
    columns = {"word": [word for word, _ in sentence], "tag": [tag for _, tag in sentence]}

    def value(name, at):
        return columns[name][at] if 0 <= at < len(sentence) else {-1: "<s>", len(sentence): "</s>"}.get(at)

    def holds(at, name, offsets, sign, values):
        return any(value(name, at + offset) in values for offset in offsets) == (sign == "=")

    for old, new, conditions in rules:
        columns["tag"] = [
            new if old in ("*", tag) and all(holds(at, *condition) for condition in conditions) else tag
            for at, tag in enumerate(columns["tag"])
        ]
    return columns["tag"]


def written(old, new, conditions):
    parts = [f"{name}{offsets} {sign} {' | '.join(values)}" for name, offsets, sign, values in conditions]
    return f"{old} > {new}{' if ' if parts else ''}{' and '.join(parts)}"


@settings(max_examples=200)
@given(RULES, st.lists(st.lists(st.tuples(WORD, TAG), min_size=1, max_size=6), min_size=1, max_size=4))
def test_equals_the_twin(rules, sentences):
    pipeline = ruleengine.loads("@brill\n" + "\n".join(written(*rule) for rule in rules))
    assert [[token.xpos for token in found] for found in pipeline.pipe(sentences)] == [
        naive(rules, s) for s in sentences
    ]


def test_awkward_tags():
    rules = '@brill\n"#" > ":" if tag[-1] = -LRB-\n"," > PRP$ if tag[-1] = ":"\n#a(-LRB-,")"): -LRB- > nmod:poss'
    assert output(rules, "a/-LRB- b/# c/,", format="tagged") == "a/nmod:poss b/: c/PRP$"


def test_candidates_by_member_and_by_class():
    lexicon = "@lexicon\na : NN 2, VB\nb : NN 3, VB, JJ\nc : NN\n@brill\n"
    assert output(lexicon + "NN > X if candidates[0] = VB", "a b c") == "a/X b/X c/NN"
    assert output(lexicon + 'NN > X if candidates[0] = "VB|NN"', "a b c") == "a/X b/NN c/NN"


def test_a_word_shows_the_candidate_that_has_its_new_tag():
    rules = "@lexicon\nsaw : VBD[lemma=see, Tense=Past, upos=VERB] 2, NN[upos=NOUN]\n@brill\nVBD > NN if tag[-1] = <s>"
    [sentence] = ruleengine.loads(rules).run("saw saw")
    assert [(t.upos, t.lemma, t.features) for t in sentence] == [("NOUN", None, {}), ("VERB", "see", {"Tense": "Past"})]


def test_chunk_tags_are_phrases():
    rules = "@lexicon column=chunk key=xpos\nDT : B-NP\nNN : I-NP\n@brill column=chunk\nO > B-VP if xpos[0] = VB."
    assert output(rules, "a/DT b/NN c/VBZ d/RB", "tree", "tagged") == "(ROOT (NP (DT a) (NN b)) (VP (VBZ c)) (RB d))"
