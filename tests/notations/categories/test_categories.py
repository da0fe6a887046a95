import random
from itertools import islice, product, takewhile

import pytest

from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_traced
from ruleengine.model.batch import Batch
from tests.notations.cfg.support import all_trees, codes, counts, findings, parsed
from tests.support import EXAMPLES, errors, output

RELATIVE = (EXAMPLES / "relative.rules").read_text().partition("@test")[0]
SHAPES = [
    *[
        "s",
        "n",
        ("s", "\\", "n"),
        ("s", "/", "s"),
        ("s", "\\", "s"),
        ("n", "/", "n"),
        ("n", "\\", "n"),
        ("s", "/", "n"),
    ],
    *[(("s", "\\", "n"), "/", "n"), ("n", "/", ("s", "/", "n")), ("s", "/", ("s", "\\", "n"))],
    *[("s", "\\", ("s", "/", "n")), (("s", "\\", "n"), "\\", ("s", "\\", "n")), ("s", "\\", ("s", "\\", "n"))],
]


def text_of(category):
    return category if isinstance(category, str) else f"({text_of(category[0])}{category[1]}{text_of(category[2])})"


def parts_of(category):
    return [] if isinstance(category, str) else [category, *parts_of(category[0]), *parts_of(category[2])]


def reflect(category, term):
    """A meaning is a Python function; `reify` turns it into a term, so that equal structures compare equal."""
    if isinstance(category, str):
        return term
    return lambda argument: reflect(category[0], lambda depth: (term(depth), reify(category[2], argument, depth)))


def reify(category, meaning, depth=0):
    if isinstance(category, str):
        return meaning(depth)
    return "λ", reify(category[0], meaning(reflect(category[2], lambda _: depth)), depth + 1)


def derivations(lexicon, words, combine, first=0):
    """Every derivation, normal or not, as (category, meaning); those with one structure are then merged."""
    found = [
        (each, reflect(each, lambda _, each=each: f"{first}{each}")) for each in lexicon[words[0]] if not words[1:]
    ]
    for split in range(1, len(words)):
        halves = (
            derivations(lexicon, words[:split], combine, first),
            derivations(lexicon, words[split:], combine, first + split),
        )
        for left, right in product(*halves):
            for (functor, f), (other, g), slash in ((left, right, "/"), (right, left, "\\")):
                if functor[1:] == (slash, other):
                    found.append((functor[0], f(g)))
                if "compose" in combine and other[1:2] == (slash,) and functor[1:] == (slash, other[0]):
                    found.append(((functor[0], slash, other[2]), lambda z, f=f, g=g: f(g(z))))
    seekers = {part for entries in lexicon.values() for entry in entries for part in parts_of(entry)}
    for (atom, meaning), seeker in product(list(found), seekers if "raise" in combine else ()):
        if isinstance(atom, str) and seeker[2] == atom:
            found.append(
                ((seeker[0], "/" if seeker[1] == "\\" else "\\", seeker), lambda k, meaning=meaning: k(meaning))
            )
    return list({(category, reify(category, meaning)): (category, meaning) for category, meaning in found}.values())


@pytest.mark.parametrize("combine", ["apply", "apply,compose", "apply,raise", "apply,compose,raise"])
@pytest.mark.parametrize("seed", range(8))
def test_each_structure_counts_once(seed, combine):
    chance = random.Random(seed)
    lexicon = {"a": ["n", chance.choice(SHAPES[2:])], "b": chance.sample(SHAPES, 4)}
    entries = [(word, category) for word, categories in lexicon.items() for category in categories]
    rules = f"@categories combine={combine}\n" + "".join(f"{word} = {text_of(each)}\n" for word, each in entries)
    sentences = [words for length in range(1, 5) for words in product("ab", repeat=length)]
    expected = [sum(category == "s" for category, _ in derivations(lexicon, words, combine)) for words in sentences]
    assert counts(rules, sentences) == expected
    generated = takewhile(lambda words: len(words) < 5, load_text(rules).stages[0].sentences())
    assert sorted(generated) == sorted(words for words, count in zip(sentences, expected, strict=True) if count)
    [run] = run_traced(load_text(rules), Batch.of_words(sentences))
    never = {found.line for found in findings(rules) if found.code == "unusable-entry"}
    assert never.isdisjoint(span.line for span in run.trace.uses)


@pytest.mark.parametrize(
    ("rules", "text", "tree"),
    [
        ("\na = s/b/c\nb = b\nc = c", "A c b .", "(s (s/b ({s/b}/c A) (c c)) (b b))"),
        ("\nTodd = s\ntodd = n", "TODD", "NOPARSE"),
        (" goal=n,s\na b = n | m", "b", "(n b)"),
        (" goal=s\\np\na = s\\np", "a", "(s\\np a)"),
        (" goal=s[dcl]\na = s[q]", "a", "NOPARSE"),
        ('\n"," = PRP$\n"#" = -LRB-\n":" = s/nmod:poss/-LRB-\\PRP$\nx = nmod:poss', ": #", "NOPARSE"),
        ('\n"," = PRP$\n"#" = s\\PRP$', ", #", "(s (PRP$ ,) (s\\PRP$ #))"),
        ("\na = np[N=?n]/n[N=?n]\nb = n[N=sg]\nc = s\\np[N=pl]", "a b c", "NOPARSE"),
    ],
)
def test_entries(rules, text, tree):
    assert output("@categories" + rules, text, format="tokens") == tree


def test_raising_shows_in_the_tree_the_trace_and_the_figure():
    words = ["the", "notes", "that", "Todd", "writes", "vanish"]
    assert "(s/np (s/{s\\np} (np Todd)) ({s\\np}/np writes))" in all_trees(parsed(RELATIVE, [words]))[0][0]
    [run] = run_traced(load_text(RELATIVE), Batch.of_words([words]), figures=True)
    assert [change.new for change in run.trace.changes] == [phrase.label for phrase in run.after.phrases_of(0)]
    assert [row.cells[2] for row in run.trace.figures[0].rows if row.words in ((3,), (3, 4))] == [
        "entry",
        ">T forward raising",
        ">B forward composition",
    ]


def test_reasons_and_near_misses():
    assert parsed(RELATIVE, ["Todd sings"]).parses[0].reason() == 'no entry for "sings"'
    assert "(np Todd) (np the notes); expected one s" in parsed(RELATIVE, ["Todd the notes"]).parses[0].reason()
    stage = load_text(RELATIVE).stages[0]
    [miss] = stage.why_not(next(iter(stage.rules())), Batch.of_words([["Todd", "writes", "notes"]]))
    assert miss.reason == "(s\\np)/np wants np on its right, but finds n"


def test_generation_and_counting_scale():
    assert [" ".join(words) for words in islice(load_text(RELATIVE).stages[0].sentences(), 1)] == ["Todd vanish"]
    assert counts("@categories\na = s\nand = (s\\s)/s", [" and ".join("a" * 40)]) == [680425371729975800390]


def test_a_sentence_over_a_limit_does_not_end_the_run():
    batch = parsed(load_text("@categories\na = s | s/s", limits={"chart-size": 100}), [["a"] * 30, "a"])
    assert [forest.parsed() for forest in batch.parses] == [False, True]
    assert "chart-size" in batch.problems[0].message


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (RELATIVE.replace("apply,compose,raise", "apply"), [("unusable-entry", 9)]),
        (RELATIVE + "sings = s\\pn", [("unusable-entry", 11)]),
        (RELATIVE + "dog = noun", [("unusable-entry", 11)]),
        ("@categories\na = np[N=sg]\nb = s\\np[N=sg]\nc = s\\np[N=pl]", [("unusable-entry", 4)]),
        ("@categories goal=t\na = np", [("unusable-entry", 1), ("unusable-entry", 2)]),
        (RELATIVE + "Todd = np", [("duplicate-rule", 11)]),
    ],
)
def test_findings(rules, expected):
    assert codes(rules) == expected


def test_ambiguity_has_a_witness():
    [found] = findings("@categories\na = s\nand = (s\\s)/s", ambiguity=True)
    assert found.witness == "a and a and a"


def test_mistakes_and_junk_are_refused():
    assert "combine cannot hold compos" in errors("@categories combine=compos\na = s")[0].message
    assert "goal cannot be" in errors("@categories goal=s/\na = s")[0].message
    assert "rule-nesting" in errors("@categories\na = s" + "/s" * 2000)[0].message
    chance, loaded = random.Random(0), 0
    for _ in range(300):
        pieces = chance.choices(
            [*"/\\()[]|=, ", "s", "np", "?x", "[F=?x]", "[a]", "/s", "\nb ="], k=chance.randrange(5)
        )
        if (program := load_text("@categories combine=apply,compose,raise\na = s | s" + "".join(pieces))).is_sound:
            loaded += 1
            assert counts(program, ["a"])[0]
    assert loaded > 30


def test_a_misspelt_atom_is_found_among_too_many_combinations_to_try():
    shapes = [f"({one}/{two})\\{three}" for one, two, three in product("snpq", repeat=3)]
    entries = [*"snpq", *shapes, *(f"s/({shape})" for shape in shapes), "s/pn", "s/n[a=x]/p"]
    rules = "@categories combine=compose,raise,apply\n" + "".join(f"w{n} = {e}\n" for n, e in enumerate(entries))
    assert codes(rules) == [("unusable-entry", len(entries))]
