import random
from pathlib import Path

import pytest

import ruleengine
from ruleengine.formats.reading import Input
from ruleengine.formats.views import format_sentence
from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.interpreter.running import read_for, run_batch, run_traced
from ruleengine.model.trace import with_mentions
from ruleengine.syntax.scanner import scan
from ruleengine.syntax.tree_rules import SYNTAX
from tests.support import assert_tests_pass

CHAIN = "@malt\n{input: [?, ...], stack: [?, ...]} ==> leftArc(mod)\n"
PARSER = """@lexicon
the : DT
old : JJ
* : NN
@malt
{input: [NN, ...], stack: [DT, ...]} ==> leftArc(det)
{input: [NN, ...], stack: [JJ, ...]} ==> leftArc(amod)
@transfer
"""


def read(source, text, format="tokens", **limits):
    program = load_text(source, limits={name.replace("_", "-"): value for name, value in limits.items()})
    assert not program.diagnostics
    return program, next(read_for(program, Input(text=text, format=format)))


def run(*arguments, **limits):
    return run_batch(*read(*arguments, **limits))


def text_of(*arguments):
    return format_sentence(run(*arguments), 0, "text").strip()


def findings(source, tmp_path):
    (tmp_path / "t.rules").write_text(source)
    return [(found.code, found.line) for found in ruleengine.lint(tmp_path / "t.rules")]


def test_tree_rules():
    assert_tests_pass(Path(__file__).with_name("trees.rules"))


def test_rules_that_feed_each_other_end():
    assert text_of("@transfer\na ==> b\nb ==> a", "a b") == "b a"
    assert text_of(CHAIN + "@transfer\n[?H, ?D, ...] ==> [?H, ?D, [x, y], ...]", "a b") == "a b x y"
    assert text_of(CHAIN + "@transfer\n[?H, ?D] ==> [?D, ?H]", "a b c") == "a b c"
    assert text_of(CHAIN + "@transfer\n[?H, ...] ==> [x, ?H, ...]", "a b") == "x a x b"


def test_a_tree_2000_levels_deep():
    words = [f"w{number}" for number in range(2000)]
    source = CHAIN + "@transfer\n[?H, mod: ?D] ==> [?H, _, ?D]\n[w1999, ?D] ==> [top, ?D, ?D]\n@rewrite\nw0 top ==> x"
    assert text_of(source, " ".join(words)).split() == ["top", *words[-2::-1], *words[-2::-1]]


@pytest.mark.parametrize("name", ["iPhone", "NASA", "McDonald"])
def test_names_keep_their_capitals(name):
    swap = CHAIN + "@transfer\n[?H, ?D] ==> [?H, _, ?D]"
    assert text_of(swap, f"Big {name}") == f"{name} big"
    assert text_of(swap, f"{name} stuff").split()[1] == name


def test_a_moved_first_word_keeps_its_capital_only_as_a_name():
    swap = CHAIN + "@transfer\n[?H, ?D] ==> [?H, _, ?D]"
    assert text_of(swap, "Ann/NNP sings/VBZ", "tagged") == "Sings Ann"
    assert text_of(swap, "Birds/NNS sing/VBP", "tagged") == "Sing birds"
    assert text_of(swap + "\n@rewrite capitalize=no", "Birds/NNS sing/VBP", "tagged") == "sing birds"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('He said "cat" (cat), for $5.', 'He said "chat" (chat), for $5.'),
        ("¿cat? 5% of cat/dog", "¿chat? 5% of chat/dog"),
        ("'cat' and the dogs' cat", "'chat' and the dogs' chat"),
        ('"Cat!"', '"Chat!"'),
    ],
)
def test_spacing(source, expected):
    assert text_of("@transfer\ncat ==> chat", source, "lines") == expected


def test_unknown_words_pass_through_and_are_counted_once():
    batch = run("@transfer\ncat ==> chat\n@rewrite\ndog ==> chien", "cat Blorf , dog 12 zib")
    assert format_sentence(batch, 0, "text").strip() == "chat Blorf, chien 12 zib"
    assert batch.tally["words untranslated"] == 2
    assert format_sentence(batch, 0, "tokens").strip() == "cat Blorf , dog 12 zib"


def test_once_keeps_translations_from_the_next_dictionary():
    source = "@transfer\nbecause ==> car\n@transfer {}\ncar ==> voiture"
    assert text_of(source.format(""), "because car") == "voiture voiture"
    assert text_of(source.format("once=yes"), "because car") == "car voiture"


def test_odd_tags_and_relations():
    source = """@malt
    {input: [NN, ...], stack: [PRP$, ...]} ==> leftArc(nmod:poss)
    {input: [NN, ...], stack: [-LRB-, ...]} ==> leftArc("#")
    @transfer
    [?N, nmod:poss: PRP$, "#": [-LRB-], ...] ==> [[?N, ","], ":": x, ...]
    [tag=","] ==> comma
    """
    assert text_of(source, "(/-LRB- my/PRP$ cat/NN", "tagged") == "comma x"


def test_a_table_is_taken_literally(tmp_path):
    (tmp_path / "t.tsv").write_text("C++\tC++\nUS\tÉtats-Unis\nturkey\tdinde\nTurkey\tTurquie\n[a]\t?b\n")
    (tmp_path / "t.rules").write_text('@transfer table="t.tsv"')
    program = load_program(tmp_path / "t.rules")
    batch = run_batch(program, next(read_for(program, Input(text="us US Turkey TURKEY C++ [a]", format="tokens"))))
    assert format_sentence(batch, 0, "text").strip() == "us États-Unis Turquie dinde C++ ?b"


def test_a_sentence_over_a_limit_is_reported_and_the_next_is_translated():
    doubling = CHAIN + "@transfer\nb ==> x\n" + "[?H, ??D] ==> [?H, ??D, ??D]\n" * 40
    wide = "@malt\n{input: [z, ...], stack: [?, ...]} ==> leftArc(mod)\n"
    wide += "@transfer\nb ==> x\n[z, ?A, ?B, ?C, ?D, ...] ==> [] unless [z, ...]"
    for source, limit in ((doubling, "sentence-words"), (wide, "tree-steps")):
        batch = run(source, "a " * 60 + "z\nb", sentence_words=500, tree_steps=5000)
        assert [limit in problem.message for problem in batch.problems] == [True]
        assert format_sentence(batch, 1, "text").strip() == "x"


def test_the_trace_shows_the_tree_before_and_after():
    source = PARSER + "[?N, amod: ?A, ...] ==> [?N, _, ?A[+late], ...]\nman ==> homme"
    trace = run_traced(*read(source, "the old man"), figures=True)[-1].trace
    changes = [(change.rule.line, change.start, change.end, change.old, change.new) for change in trace.changes]
    assert changes == [(9, 0, 3, "the old man", "the man old"), (10, 2, 3, "man", "homme")]
    assert trace.figures[0].rows[0].cells == (
        "[man, det: the, amod: old, _]",
        "[man, det: the, _, amod: old[late=yes]]",
    )
    assert trace.untranslated == {"the": 1, "old": 1}


@pytest.mark.parametrize(
    ("rules", "reason", "winner"),
    [
        ("[?N, amod: red, ...] ==> [?N]", "no dependent of man fits amod: red (it has det: the, amod: old)", None),
        ("[man, det: the] ==> x", "man has dependents that the pattern does not list, and it has no ...", None),
        ("[man, ...] ==> x unless [?N, old, ...]", "the tree matches, but unless [?N, old, ...] rules it out", None),
        ("[?N, det: the, ...] ==> [?N, ...]\n[man, det: the, ...] ==> x", "until the rule at line 9 changed", 9),
        ("NN ==> x\nman ==> y", "the rule at line 9 takes this word first", 9),
    ],
)
def test_why_not(rules, reason, winner):
    program, batch = read(PARSER + rules, "the old man")
    last = run_traced(program, batch)[-1]
    rule = list(last.placed.stage.rules())[-1]
    miss = max(last.placed.stage.why_not(rule, last.before), key=lambda miss: miss.closeness)
    assert reason in with_mentions(miss.reason, rule.file, program.sources[rule.file].excerpt)
    assert (miss.winner and miss.winner.line) == winner


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("[?N, det: ?D, ...] ==> [?N, ?X, ?D, ...]", [("unbound-variable", 9)]),
        ("[?N, det: ?D] ==> [?N, ?D, ...]", [("unbound-variable", 9)]),
        ("[?N, det: ?D, ...] ==> [?N, ...]", [("dropped-words", 9)]),
        ("[?N, det: ?_D, ...] ==> [?N, ...]", []),
        ("[?N, dett: [the], ...] ==> [?N, ...]", [("unknown-relation", 9)]),
        ("[man, ...] ==> [x, ...]\n[man, det: the, ...] ==> [y, ...]", [("shadowed-rule", 10)]),
        ("[man, det: [], ...] ==> [x, ...]\n[man, det: the, amod: [old]] ==> [y]", [("shadowed-rule", 10)]),
        ("[man, det: the, ...] ==> [y, ...]\n[man, ...] ==> [x, ...]", []),
        ("[man, det: the] ==> [x]\n[man, det: the, ...] ==> [y, ...]", []),
        ("[NN, ...] ==> [x, ...]\n[NN, det: the, ...] ==> [y, ...]", []),
        ("[?N, det: the, ...] ==> [?N, ...]\n[?N, det: the,  ...] ==> [?N, ...]", [("duplicate-rule", 10)]),
        ("[?N, det: ?D, ...] ==> [?N, dte: ?D, ...]", [("misspelt-value", 9)]),
        ("[?N, det: ?D, ...] ==> [?N, dte: ?D, ...]\n[?N, dte: [the], ...] ==> [?N, ...]", []),
        ("man | boy ==> x\nboy ==> y", [("shadowed-rule", 10)]),
        ("man ==> x if [?N, det: the]\nman ==> y", []),
    ],
)
def test_lint(rules, expected, tmp_path):
    assert findings(PARSER + rules, tmp_path) == expected


def test_lint_finds_shadowed_entries(tmp_path):
    (tmp_path / "t.tsv").write_text("english\tfrench\tupos\na\tb\tX\na\tc\tY\na\td\tX\nown\te\tX\n")
    found = findings('@transfer table="t.tsv" header=yes choose=upos\nown ==> propre', tmp_path)
    assert sorted(found) == [("shadowed-rule", 4), ("shadowed-rule", 5)]


@pytest.mark.parametrize("rule", ["man ==> homme", "été==>x[Gender=Masc]"])
def test_the_quick_reader_agrees_with_the_grammar(rule):
    (text,) = scan(rule, "f", 1).rules
    assert SYNTAX.quick(text) == SYNTAX.parse_rule(text)


def test_junk_gives_an_error_or_a_result():
    rng, loaded = random.Random(1), 0
    pieces = '?N ??A ?A? ?g _ ... the x+ +y NN [] "" [?N,NN] [?N,...] [x,?A] det:_?A <<_?N ?N[G=?g] ?A[word=?g] !x ε'
    pieces = [piece.replace(":_", ": ").replace("<_", "< ") for piece in pieces.split()]

    def side():
        items = rng.choices(pieces, k=rng.randint(1, 3))
        return f"[{', '.join(items)}]" if rng.random() < 0.8 else " ".join(items[:2])

    for _ in range(800):
        try:
            pipeline = ruleengine.loads(f"{PARSER}{side()} ==> {side()}")
        except ruleengine.Error:
            continue
        loaded += 1
        for sentence in pipeline.run("The old man."):
            sentence.format("text")
    assert loaded > 10


def test_a_head_with_two_question_marks_captures_its_unlisted_dependents():
    source = (
        PARSER.replace("@transfer", "@extract on=deps") + "wide = [??N, det: the, ...]\nnarrow = [?N, det: the, ...]"
    )
    assert format_sentence(run(source, "the old man"), 0, "matches").strip() == "wide(N=old man) narrow(N=man)"
