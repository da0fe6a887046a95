import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from ruleengine.interpreter.loader import load_text
from ruleengine.model.limits import applying_limits
from tests.support import errors, output

RULES = "@tokens\nkeep Mr. /#\\w+/\nsplit /(\\w+)(n't)/\n"


def spans(batches):
    found = []
    for batch in batches:
        words = list(
            zip(
                batch.column("form").tolist(),
                batch.numbers["start"].tolist(),
                batch.numbers["end"].tolist(),
                strict=True,
            )
        )
        found += [(batch.origins[at].line, words[slice(*batch.extent(at))]) for at in range(batch.sentence_count)]
    return found


def naive(text):
    sentences, ended = [[]], False
    for found in re.finditer(r"Mr\.(?![.!?])|Mr\.|#[a-zM]+|[a-zM]+(?=n't\b)|[a-zM]+(?:'[a-zM]+)*|[.!?]+|\S", text):
        word, gap = found[0], text[len(text[: found.start()].rstrip()) : found.start()]
        trails = "\n" not in gap and (word[0] in ".!?)" or (word == '"' and not gap))
        if sentences[-1] and (gap.count("\n") > 1 or (ended and gap and not trails)):
            sentences.append([])
        ended = word[0] in ".!?" or (ended and trails)
        sentences[-1].append((word, *found.span()))
    return [(text.count("\n", 0, words[0][1]) + 1, words) for words in sentences if words]


PIECES = [" a", " Mr.", " didn't ", " #b", ".", "?!", ")", '"', ",", " ", "\n", "\n\n"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=14))
def test_equals_the_twin(pieces):
    text = "".join(pieces)
    assert spans(load_text(RULES).tokeniser.split([text])) == naive(text)


TEXT = st.lists(
    st.sampled_from([*PIECES, "\r", "\r\n", "e\u0301n't", "\u00a0", "。", "中", "»", "’", "👩‍👩‍👧", "3.5"])
    | st.text(max_size=3)
).map("".join)


@settings(max_examples=300)
@given(TEXT, st.integers(1, 9), st.booleans(), st.sampled_from([3, 1000]))
def test_offsets_give_back_the_input_however_it_arrives(text, size, lines, longest):
    tokeniser = load_text(RULES).tokeniser
    with applying_limits({"sentence-words": longest}):
        whole = spans(tokeniser.split([text], lines=lines))
        assert spans(tokeniser.split([text[at : at + size] for at in range(0, len(text), size)], lines=lines)) == whole
    words = [word for _, sentence in whole for word in sentence]
    assert all(text[start:end] == form for form, start, end in words)
    assert "".join(form for form, _, _ in words) == "".join(text.split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It costs $1,000.50, or 1/2 (at 10:30).", "It costs $ 1,000.50 , or 1/2 ( at 10:30 ) ."),
        ("See http://a.org/x?y=1, or a.b@c.co.uk.", "See http://a.org/x?y=1 , or a.b@c.co.uk ."),
        ("a well-known 'quote' isn't--no", "a well-known ' quote ' isn't -- no"),
        ('"Go!" He went. (Yes.) Fine', '" Go ! "\nHe went .\n( Yes . )\nFine'),
        ("« Oui. » Non ?", "« Oui . »\nNon ?"),
        ("你好。再见！", "你好 。\n再见 ！"),
        ("هل كتب؟ نعم", "هل كتب ؟\nنعم"),
        ("यह है। वह", "यह है ।\nवह"),
        ("<s> a <UNK> </s> <s> b . </s> c <s> d", "<s> a <UNK> </s>\n<s> b . </s>\nc\n<s> d"),
        ("data\u200bbase \u200eend.\u200b Next", "data\u200bbase \u200eend .\u200b\nNext"),
        ("ภาษา\u200bไทย", "ภาษา\u200b ไทย"),
        ("one\ntwo\n \t\nthree", "one two\nthree"),
    ],
)
def test_default_splitting(text, expected):
    assert output("", text, format="text") == expected


def test_rules():
    assert output(RULES, "Mr. X didn’t") == "Mr. X did n’t"
    assert output("@tokens\nsplit /(a)(b)/\nsplit /x(y)z/", "ab xyz") == "a b x y z"
    assert output("@tokens\nsplit du ==> de le\nsplit cannot ==> can not", "DU Du CanNot") == "DE LE De le Can Not"
    assert output("@tokens sentences=lines\n@tokens\nkeep a.", "b. a. c\nd") == "b . a. c\nd"


def test_split_makes_a_multiword_token_and_cut_does_not():
    assert "1-2\tab" in output("@tokens\nsplit /(a)(b)/", "ab", "conllu")
    assert "1-2" not in output("@tokens\ncut /(a)(b)/", "ab", "conllu")


@pytest.mark.parametrize("rule", ['keep "New York"', "split du", "split /ab/", "split a ==> b", "cut du ==> de le"])
def test_rules_that_cannot_work_are_refused(rule):
    assert [error.line for error in errors(f"@tokens\n{rule}")] == [2]


def test_a_sentence_over_the_limit_is_cut_with_a_notice():
    with pytest.warns(UserWarning, match="sentence-words"):
        sentences = ruleengine.loads("", limits={"sentence-words": 2}).run("a b c d e")
    assert list(map(len, sentences)) == [2, 2, 1]


def test_the_words_of_a_token_are_written_apart_unless_they_spell_it():
    rules = "@tokens\nsplit du ==> de le\nsplit /(\\w+)(n't)/\n@extract\nall = []+\n@rewrite\npain ==> vin"
    assert output(rules, "don't du pain, du!") == "don't de le vin, de le!"
    assert output(rules, "don't du pain", "matches") == "all(don't de le pain)"
    assert "1-2\tdu\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No" in output(rules, "du!", "conllu")
