import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ruleengine.interpreter.loader import load_text
from tests.notations.tokens.test_tokens import spans
from tests.support import errors, invoke, output

RULES = """@tokens
keep n. if _ 1
split ab ==> a b unless c _ ("." | </s>)
end if c _ c c
never end if "." _ a unless <s> [] [] _
end if [after=line] _ 1
never end if 1[before=line] "." _
"""


def naive_words(paragraph):
    """Each word with the white space after it."""
    found = re.findall(r"(\w+|\.+)(\s*)", paragraph + "\n")
    words, at = [], 0
    while at < len(found):
        forms = [form for form, _ in found[at : at + 3]]
        if forms == ["n", ".", "1"] and not found[at][1]:
            words.append(("n.", found[at + 1][1]))
            at += 1
        elif forms[0] == "ab" and not (at and found[at - 1][0] == "c" and forms[1:2] in (["."], [])):
            words += [("a", None), ("b", found[at][1])]
        else:
            words.append(found[at])
        at += 1
    return words


def naive(text):
    sentences = []
    for words in filter(None, map(naive_words, re.split(r"\n *\n", text))):
        forms, gaps = [form for form, _ in words], [gap or "" for _, gap in words]
        sentences.append([])
        for at, form in enumerate(forms):
            following = forms[at + 1 : at + 3]
            trailed = following and following[0][0] == "." and "\n" not in gaps[at]
            ends = form[0] == "." and gaps[at] and not trailed
            if form == "c" and following == ["c", "c"]:
                ends = True
            if form == "." and following[:1] == ["a"] and at != 1:
                ends = False
            if "\n" in gaps[at] and following[:1] == ["1"]:
                ends = True
            if at and forms[at - 1 : at + 1] == ["1", "."] and "\n" in gaps[at - 2]:
                ends = False
            sentences[-1].append(form)
            if ends and following:
                sentences.append([])
    return sentences


TEXT = st.lists(st.sampled_from([" a", " ab", " c", " c c", " n.", " 1", "\n1.", ".", "\n", "\n\n"]), max_size=16).map(
    "".join
)


@settings(max_examples=300)
@given(TEXT, st.integers(1, 6))
def test_equals_the_twin_however_the_text_arrives(text, size):
    tokeniser = load_text(RULES).checked().tokeniser
    whole = spans(tokeniser.split([text]))
    assert [[form for form, _, _ in words] for _, words in whole] == naive(text)
    assert spans(tokeniser.split([text[at : at + size] for at in range(0, len(text), size)])) == whole


def test_a_split_in_context():
    rules = '@tokens\nsplit ati ==> at hi if _ "."'
    assert output(rules, "ati ati.") == "ati at hi ."
    assert "2-3\tati" in output(rules, "ati ati.", "conllu")


def test_a_rule_with_a_context_comes_first():
    assert (
        output("@tokens\nsplit ab ==> a b\nsplit ab ==> x y if _ c\nkeep ab if _ d", "ab c ab d ab") == "x y c ab d a b"
    )


def test_if_is_a_word_where_no_context_follows():
    assert output("@tokens\nsplit asif ==> as if\nkeep unless if /a_b/", "asif") == "as if"


def test_a_later_section_overrules_an_earlier():
    assert output('@tokens\nend if "’" _\n@tokens\nnever end if _ b', "a ' b ' c") == "a ' b '\nc"


def test_no_sentence_ends_inside_a_multiword_token():
    assert output("@tokens\nsplit ab ==> a b\nend if a _", "ab a c") == "a b a\nc"


@pytest.mark.parametrize("rule", ["end if [upos=NOUN] _", "end if [after=tab] _", "end", "never keep a"])
def test_contexts_that_cannot_work_are_refused(rule):
    assert [error.line for error in errors(f"@tokens\n{rule}")] == [2]


@pytest.mark.parametrize(
    ("expression", "warns"),
    [
        (r"No\.(?= \d)", True),
        (r"(?<=\s)a\.", True),
        (r"a\.(?![ ]+B)", True),
        (r"a[^\s,]+", False),
        (r"a\.(?=\s|$)", False),
    ],
)
def test_an_expression_that_looks_past_white_space_is_reported(expression, warns):
    assert [found.code for found in load_text(f"@tokens\nkeep /{expression}/").diagnostics] == ["unseen-space"] * warns


@pytest.mark.parametrize(
    ("rule", "text", "words"),
    [
        ("split /(\\w+)(’s)/", "Al's", "Al 's"),
        ('keep "o’er."', "o'er. x", "o'er. x"),
        ("split cannot ==> can not", "can\u00adnot", "can\u00ad not"),
        ("keep fig.", "ﬁg. x", "ﬁg. x"),
        ("keep /[0-9]+-[0-9]+/", "1–2 1—2", "1–2 1 — 2"),
        ('keep "a\\u0027"', "a' a’", "a' a ’"),
    ],
)
def test_typography(rule, text, words):
    assert output(f"@tokens\n{rule}", text) == words


def test_explanations(tmp_path):
    path = tmp_path / "t.rules"
    path.write_text('@tokens\nnever end if "!" _ [shape=x]\nkeep No. if _ [shape=d]\n')
    assert "the sentence goes on" in invoke("explain", path, "-t", "Oh! no").stdout
    assert "right context fails" in invoke("explain", path, "-t", "Oh! No", "--why-not", "2").stdout
    assert "not in this context" in invoke("explain", path, "-t", "No. x", "--why-not", "3").stdout
