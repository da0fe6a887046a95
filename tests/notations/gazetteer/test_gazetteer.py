from hypothesis import given
from hypothesis import strategies as st

import ruleengine
from tests.support import output


def naive(names, words):
    found, start = [], 0
    while start < len(words):
        fitting = [
            (-len(name), number) for number, name in enumerate(names) if words[start : start + len(name)] == name
        ]
        length, number = min(fitting, default=(-1, None))
        found += [] if number is None else [(f"N{number}", start, start - length)]
        start -= length
    return found


@given(
    st.lists(st.text("abc", min_size=1, max_size=4), max_size=6),
    st.lists(st.text("abcd", min_size=1, max_size=9), min_size=1, max_size=3),
    st.booleans(),
)
def test_equals_the_twin(names, sentences, chunked):
    entries = "".join(f"{' '.join(name)} : N{number}\n" for number, name in enumerate(names))
    rules = "".join(f"N{number} = N{number}\n" for number in range(len(names)))
    pipeline = ruleengine.loads("@chunks\nX = b c+\n" * chunked + f"@gazetteer\n{entries}@extract\n{rules}")
    for words, sentence in zip(sentences, pipeline.pipe(map(list, sentences)), strict=True):
        chunks = [(phrase.start, phrase.end) for phrase in sentence.phrases if phrase.label == "X"]
        found = naive(names, words)
        nested = [(n, i, j) for n, i, j in found if not any(a < i < b < j or i < a < j < b for a, b in chunks)]
        assert [phrase[:3] for phrase in sentence.phrases if phrase.label != "X"] == nested
        assert sorted((match.rule, match.start, match.end) for match in sentence.matches) == sorted(found)
        for phrase in sentence.phrases:
            above = [other for other in sentence.phrases[: sentence.phrases.index(phrase)] if other.end >= phrase.end]
            assert phrase.depth == len(above)


def test_a_short_name_does_not_break_a_long_one():
    assert (
        output("@gazetteer\nChicago : CITY\nChicago Blackhawks : TEAM", "Chicago Blackhawks")
        == "(TEAM Chicago Blackhawks)"
    )


def test_table_names_load_as_they_are(tmp_path):
    names = ["A|B", "Dune: Messiah", 'The "Boss"', "Help [live]", "O'Hare // x"]
    (tmp_path / "names.tsv").write_text("name\tlabel\tkind\n" + "".join(f"{name}\tWORK\ta|b\n" for name in names))
    (tmp_path / "g.rules").write_text('@gazetteer table="names.tsv"\n@extract\nm = WORK[kind="a|b"]')
    [sentence] = ruleengine.load(tmp_path / "g.rules").run(" and ".join(names), "text")
    assert [match.text for match in sentence.matches] == names


def test_ignoring_case_keeps_turkish_letters():
    rules = "@gazetteer case=ignore\nİzmir : CITY\nDiyarbakır : CITY"
    assert output(rules, "izmir DİYARBAKIR") == "(ROOT (CITY izmir) (CITY DİYARBAKIR))"


def test_names_match_input_that_was_split_at_spaces():
    assert (
        output("@gazetteer\nSt. Louis : CITY", "St./NNP Louis/NNP", format="tagged") == "(CITY (NNP St.) (NNP Louis))"
    )


def test_lemmas_match_any_form_and_the_words_as_listed():
    lexicon = "@lexicon\nattacks : N[lemma=attack]\nstates : N[lemma=state]\n* : N\n"
    names = "@gazetteer by=lemma\nheart attack : ILL\nunited states : LAND\nstate : X\n@extract\nm = ILL | LAND"
    assert output(lexicon + names, "heart attacks in united states") == "m(heart attacks) m(united states)"


def test_near_spellings_cost_what_the_distance_above_says():
    names = "@gazetteer within=1 case=ignore\nmetformin : DRUG[code=1]\niron : DRUG\n@extract\nm = DRUG"
    text = "Metformine metfromin metfrmn irons"
    assert output(names, text) == "m(Metformine)"
    assert output(f"@distance unit=letters\nswap 1\n{names}", text) == "m(Metformine) m(metfromin)"
