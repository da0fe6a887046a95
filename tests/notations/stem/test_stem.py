import re

from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from tests.support import data_path, errors, invoke, output


def pattern_of(stem):
    kinds = ""
    for letter in stem:
        kinds += "v" if letter in "aeiou" or (letter == "y" and kinds[-1:] == "c") else "c"
    return kinds


CONDITIONS = {
    "": lambda stem: True,
    "(m>0)": lambda stem: pattern_of(stem).count("vc") > 0,
    "(m=1 and not *o)": lambda stem: pattern_of(stem).count("vc") == 1 and not CONDITIONS["(*o)"](stem),
    "(*v*)": lambda stem: "v" in pattern_of(stem),
    "(*d or *BA)": lambda stem: (
        (bool(re.search(r"(.)\1$", stem)) and pattern_of(stem)[-1] == "c") or stem.endswith("ba")
    ),
    "(*o)": lambda stem: pattern_of(stem).endswith("cvc") and stem[-1] not in "wxy",
}


def naive(steps, word):
    def apply(number, word):
        longest = max((len(suffix) for _, suffix, _, _ in steps[number] if word.endswith(suffix)), default=-1)
        for condition, suffix, result, onward in steps[number]:
            stem = word[: len(word) - len(suffix)]
            if len(suffix) == longest and word.endswith(suffix) and CONDITIONS[condition](stem):
                word = stem[:-1] if result == "single letter" else stem + result
                return apply(number + 1, word) if onward and number + 1 < len(steps) else word
        return word

    for number in range(len(steps)):
        if not number or not any(onward for *_, onward in steps[number - 1]):
            word = apply(number, word)
    return word


LETTERS = st.text("abyж", max_size=2)
RULE = st.tuples(st.sampled_from(list(CONDITIONS)), LETTERS, LETTERS | st.just("single letter"), st.booleans())


@settings(max_examples=200)
@given(
    st.lists(st.lists(RULE, max_size=4), min_size=1, max_size=3),
    st.lists(st.text("abyж", min_size=1, max_size=6), min_size=1, max_size=8),
)
def test_equals_the_twin(steps, words):
    lines = ["@stem"]
    for number, rules in enumerate(steps):
        onward = f" then s{number + 1}" if number + 1 < len(steps) else ""
        lines += [
            f"step s{number}",
            *(f"{test} {suffix} -> {result}{onward * then}" for test, suffix, result, then in rules),
        ]
    [sentence] = ruleengine.loads("\n".join(lines)).pipe([words])
    assert [token.stem or "" for token in sentence] == [naive(steps, word) or word * (len(words) > 1) for word in words]


def test_porter_reproduces_the_published_stems():
    expected = data_path("porter/output.txt").read_text()
    assert invoke("run", "porter", "--from", "tokens", data_path("porter/voc.txt")).stdout == expected


def test_a_letter_with_a_mark_is_one_letter():
    assert output("@stem\n(*d) -> single letter", "aq\u0303q\u0303") == "aq\u0303"
    assert output("@stem vowels=é\n(*v*) S ->", "E\u0301S bs") == "é bs"


def test_letter_case_in_rules_means_nothing():
    assert (
        output('@stem\nSTEP A\n(M>0 AND NOT *"d") ed -> THEN b\nstep B\n(*D) -> SINGLE LETTER', "Hopped ended")
        == "hop ended"
    )


def test_steps_must_exist_and_not_form_a_cycle():
    assert [error.suggestion for error in errors("@stem\nS -> then tidi\nstep tidy\nA ->")] == ["did you mean tidy?"]
    assert [error.code for error in errors("@stem\nstep a\nS -> then b\nstep b\nA -> then a")] == ["step-cycle"]
