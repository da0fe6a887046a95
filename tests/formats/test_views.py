import csv
import io
import json
import math
import random
from xml.etree import ElementTree

import pytest

from ruleengine.formats.reading import batch_of_lists
from ruleengine.formats.views import VIEWS, SentencePrinter, format_sentence, make_view, view_for_path
from ruleengine.formats.views.base import UNKNOWN, renumbered
from ruleengine.formats.views.results import probability_text, whole_number
from ruleengine.model.diagnostics import Error
from ruleengine.model.phrases import Phrase, Phrases
from ruleengine.model.slicing import select
from tests.formats.corpora import CONLLU, CORPORA, CSV, JSONL, content, problems, read, show
from tests.support import output

FOR_ANY_CORPUS = [
    "tokens",
    "lemmas",
    "tagged",
    "candidates",
    "deps",
    "tree",
    "table",
    "conllu",
    "iob",
    "xml",
    "jsonl",
    "csv",
]


@pytest.mark.parametrize(
    ("view", "expected"),
    [
        ("tokens", "Il va à le café ."),
        ("lemmas", "il aller à le café ."),
        ("tagged", "Il/PRP va/VB à/IN le/DT café/NN ./."),
        ("tree", "(ROOT (PRP Il) (VB va) (IN à) (DT le) (NN café) (. .))"),
        (
            "deps",
            "nsubj(va-2, Il-1) root(ROOT-0, va-2) case(café-5, à-3) det(café-5, le-4) obl:arg(va-2, café-5) "
            "punct(va-2, .-6)",
        ),
    ],
)
def test_one_line_views(view, expected):
    assert format_sentence(read(CONLLU)[0], 0, view) == expected


def test_raw_text_gets_what_conllu_requires():
    assert show(read("Hi,\nyou."), "conllu").replace("\t_", "") == (
        "# sent_id = 1\n# text = Hi, you.\n1\tHi\tSpaceAfter=No\n2\t,\n3\tyou\tSpaceAfter=No\n4\t.\n\n"
    )


def test_the_table_is_aligned_in_any_script():
    assert show(read("漢字/N e\u0301/LETTER", "tagged"), "table") == (
        "漢字 e\u0301\nid  word  xpos\n1   漢字  N\n2   e\u0301     LETTER\n\n"
    )


@pytest.mark.parametrize("format", CORPORA)
def test_output_does_not_depend_on_batching(format):
    [batch] = read(CORPORA[format].rstrip() + "\n\n", format)
    apart = [select(batch, [sentence]) for sentence in range(batch.sentence_count)]
    for name in FOR_ANY_CORPUS:
        assert show([*apart, select(batch, [])], name) == show([batch], name), name
        printer, sentences = SentencePrinter(batch), [0, *range(batch.sentence_count)]
        assert [printer.format(each, name) for each in sentences] == [
            format_sentence(batch, each, name) for each in sentences
        ]
        view = make_view(name)
        later = "".join(view.render(batch, 41))
        assert renumbered("".join(view.render(batch, UNKNOWN + 1)).encode(), 40).decode() == later
        assert view.numbered or later == "".join(view.render(batch, 0))


@pytest.mark.parametrize("format", CORPORA)
@pytest.mark.parametrize("through", ["jsonl", "xml"])
def test_jsonl_and_xml_hold_everything(format, through):
    batches = read(CORPORA[format], format)
    printed = show(batches, through)
    assert content(read(printed)) == content(batches)
    assert through == "xml" or show(read(printed), through) == printed


def test_words_stay_text_in_every_format():
    words = ["<w>&amp;", '"', "a,b;c", "=1+1", "-x", "@a", "+1", "a\nb", "\u2028", "\\", "]]>"]
    batch = batch_of_lists([[(word, word) for word in words]])
    [line] = show([batch], "jsonl").splitlines()
    assert [(token["word"], token["xpos"]) for token in json.loads(line)["tokens"]] == list(
        zip(words, words, strict=True)
    )
    assert [(w.text[:-1], w.get("c5")) for w in ElementTree.fromstring(show([batch], "xml")).iter("w")] == list(
        zip(words, words, strict=True)
    )
    rows = csv.DictReader(io.StringIO(show([batch], "csv")))
    assert [row["word"] for row in rows] == [f"'{word}" if word[0] in "=+-@" else word for word in words]
    assert show([batch], "tagged").count("\n") == 1
    assert show([batch_of_lists([["a\x1bb"]])], "table").count("a\\x1bb") == 2
    assert next(ElementTree.fromstring(show([batch_of_lists([["a\x1bb"]])], "xml")).iter("w")).text == "a\ufffdb "


def test_a_sentence_of_no_words_keeps_its_line():
    batch = batch_of_lists([[], [("a", "X")], []])
    assert [show([batch], view) for view in ("tagged", "tree", "deps")] == ["\na/X\n\n", "\n(X a)\n\n", "\n\n\n"]
    assert [len(json.loads(line)["tokens"]) for line in show([batch], "jsonl").splitlines()] == [0, 1, 0]


def test_fields_reach_the_output():
    assert [json.loads(line)["id"] for line in show(read(JSONL), "jsonl").splitlines()] == [1, 1, 2]
    last = list(csv.DictReader(io.StringIO(show(read(CSV, "csv"), "csv"))))[-1]
    assert (last["sentence"], last["word"], last["record_id"], last["note"]) == ("3", "said", "2", "")
    assert json.loads(show(read('{"text": "a", "line": "Victoria"}'), "jsonl"))["fields"] == {"line": "Victoria"}
    late = read('{"text": "a"}\n' * 100 + '{"text": "b", "late": 1}\n')
    assert "late" not in show(late, "csv")
    assert [(problem.line, problem.severity) for problem in problems(late)] == [(101, "warning")]


def random_tree(rng, words, phrases, depth):
    """A random run of items, printed the plain way."""
    items = []
    for _ in range(rng.randrange(4)):
        if depth < 4 and rng.random() < 0.5:
            row, start = len(phrases), len(words)
            phrases.append(None)
            inner = random_tree(rng, words, phrases, depth + 1)
            phrases[row] = Phrase(rng.choice("AB"), start, len(words), depth)
            items.append("(" + " ".join([phrases[row].label, *inner]) + ")")
        else:
            words.append((rng.choice("xyz"), rng.choice(["", "T", "U"])))
            items.append("({1} {0})".format(*words[-1]) if words[-1][1] else words[-1][0])
    return items


def test_the_tree_view_agrees_with_plain_recursion():
    rng = random.Random(1)
    sentences, phrases, lines = [[] for _ in range(500)], [[] for _ in range(500)], []
    for words, own in zip(sentences, phrases, strict=True):
        items = random_tree(rng, words, own, 0)
        lines.append(f"(ROOT {' '.join(items)})" if len(items) > 1 else "".join(items))
    batch = batch_of_lists(sentences)
    batch.set_phrases(Phrases.from_lists(phrases, batch.bounds))
    assert show([batch], "tree").split("\n")[:-1] == lines
    readable = "".join(f"{line}\n" for line, words in zip(lines, sentences, strict=True) if words and "(" in line)
    assert show(read(readable, "ptb"), "tree") == readable


def test_probabilities_and_counts_of_any_size():
    assert [probability_text(math.log(p)) for p in (1, 0.0009072, 1e-5, 1.234567e-305)] == [
        "1",
        "0.0009072",
        "1e-05",
        "1.23457e-305",
    ]
    assert probability_text(-math.inf) == "0"
    assert probability_text(math.log(2.5) - 4000 * math.log(10)) == "2.5e-4000"
    assert probability_text(math.log(9.9999999) - 400 * math.log(10)) == "1e-399"
    assert whole_number(10**5000 + 7) == "1" + "0" * 4999 + "7"


def test_views_are_found_by_name_and_extension():
    assert [view_for_path(path) for path in ("a.CONLLU.gz", "b.mrg", "c.tex", "d.txt")] == [
        "conllu",
        "tree",
        "latex",
        None,
    ]
    assert all(make_view(name).render for name in VIEWS)
    with pytest.raises(Error, match="did you mean tree"):
        make_view("tre")


def test_tagged_shows_the_column_that_the_rules_fill():
    assert output("@lexicon column=upos\n* : X\n", "1\ta\t_\t_\tDT\t_\t_\t_\t_\t_\n", "tagged") == "a/X"


def test_parses_reach_the_views_for_people_and_programs():
    rules = '@cfg\nS -> S S [0.5] | "a" [0.5]\n'
    parsed, failed = map(json.loads, output(rules, "a a a\nb", "jsonl", "tokens").splitlines())
    assert (parsed["parses"], math.exp(parsed["log_inside"])) == (2, pytest.approx(2 * 0.5**5))
    assert (failed["parses"], failed["log_prob"], "b" in failed["reason"]) == (0, None, True)
    assert output(rules, "a a", "table").endswith("tree: (S (S a) (S a))\nparses: 1\nprob: 0.125")
