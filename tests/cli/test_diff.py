import random
from itertools import product

import pytest

import ruleengine
from tests.support import invoke

NOUNS = "N -> " + " | ".join(f"noun{number}" for number in range(40))
GRAMMAR = f"@cfg\nS -> NP VP\nNP -> the N | the N PP\nPP -> near NP\nVP -> sees NP\n{NOUNS}\n"
MORPHEMES = '@morphemes words=n\n"cat", "fox", "bush" = n\n"s" = n<n\n'


@pytest.fixture
def diff(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(first, second, *arguments, **more):
        (tmp_path / "a.rules").write_text(first)
        (tmp_path / "b.rules").write_text(second)
        return invoke("diff", "a.rules", "b.rules", *arguments, **more)

    return run


def test_a_long_difference_is_found_however_many_words_behave_alike(diff):
    shallow = GRAMMAR.replace("near NP", "near the N")
    result = diff(GRAMMAR, shallow)
    text, first, second = result.stdout.splitlines()
    assert (result.exit_code, len(text.split()), first[:7], second) == (1, 11, "  A  (S", "  B  NOPARSE")


def test_the_difference_is_a_shortest_one(diff):
    chance, found = random.Random(5), 0
    sentences = [words for length in range(1, 6) for words in product("ab", repeat=length)]
    for _ in range(12):
        sides = [
            "S -> a",
            "S -> S T",
            "T -> b",
            *(f"{chance.choice('ST')} -> {' '.join(chance.choices('STab', k=2))}" for _ in "123"),
        ]
        grammars = ["@cfg\n" + "\n".join(rules) for rules in (sides, sides[:-1])]
        parsed = [
            [each.format("count") != "0" for each in ruleengine.loads(rules).pipe(map(list, sentences))]
            for rules in grammars
        ]
        lengths = [len(words) for words, one, other in zip(sentences, *parsed, strict=True) if one != other]
        result = diff(*grammars, "--tries", "130")
        if lengths:
            found += 1
            assert len(result.stdout.splitlines()[0].split()) == min(lengths)
    assert found > 3


def test_grammars_that_accept_the_same(diff):
    left, right = "@cfg\nS -> S a | a\n", "@cfg\nS -> a S | a\n"
    assert diff(left, right, "--tries", "20").output.startswith("no difference was found in inputs of up to 9 words")
    assert diff(left, right, "--to", "tree").stdout == "a a\n  A  (S (S a) a)\n  B  (S a (S a))\n"
    same = diff("@cfg\nS -> Ann sleeps\n", "@categories\nAnn = np\nsleeps = s\\np\n")
    assert (same.exit_code, same.output) == (0, "they differ on no input\n")


def test_morphologies(diff):
    spelling = "@spelling\n[e] ==> [] : [x] _ [+, s]\n"
    result = diff(spelling + MORPHEMES, MORPHEMES)
    assert result.stdout == "foxs\n  A  foxs:?\n  B  fox+s:n\n"
    assert diff(MORPHEMES, MORPHEMES.replace('"cat", "fox"', '"fox", "cat"')).output == "they differ on no input\n"


def test_on_a_corpus_even_where_sentences_are_cut_differently(diff):
    tagger = "@lexicon\n* : NN\nbarks : VBZ\n"
    text = "Rex sleeps.\n\nRex barks. Prof. Tom sleeps. The end.\n"
    result = diff(tagger, '@tokens\nkeep "Prof."\n@lexicon\n* : NN\n', "-", input=text)
    assert result.exit_code == 1
    assert result.stdout.startswith("<stdin>:3: Rex barks.\n  A  Rex/NN barks/VBZ ./NN\n  B  Rex/NN barks/NN ./NN\n")
    assert result.stdout.endswith("2 of 4 sentences differ in the view tagged\n")
    assert diff(tagger, tagger, "-t", text).exit_code == 0
    assert "name a corpus" in diff(tagger, tagger).stderr
