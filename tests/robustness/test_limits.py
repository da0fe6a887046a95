"""Each limit, passed by far at its default, in a process that may use 2 GB and 10 s of processor time."""

import gzip
import os
import resource
import subprocess
from pathlib import Path

import pytest

from ruleengine.model.limits import LIMITS
from tests.support import COMMAND, ROOT, invoke

TAGGER = "@lexicon\n* : X\n"
CHUNKER = TAGGER + "@chunks\nP = "
CATALAN = '@cfg\nS -> S S | "a"\n'
ROW = "{}\ta\t_\t_\t_\t_\t_\t_\t_\t_\n"


def capped(tmp_path, rules, text, *options):
    """The status, output and messages of a run."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    (tmp_path / "my.rules").write_text(rules)
    (tmp_path / "in").write_bytes(text.encode() if isinstance(text, str) else text)
    with open(tmp_path / "out", "w") as out, open(tmp_path / "err", "w") as err:
        command = [*COMMAND, "run", "my.rules", "in", *options]
        child = subprocess.Popen(command, cwd=tmp_path, stdout=out, stderr=err, preexec_fn=cap)
        child.wait()
    return child.returncode, (tmp_path / "out").read_text(), (tmp_path / "err").read_text()


def repeated(piece, megabytes, before="", after=""):
    """A gzip file of many members, which is small on disk and quick to make."""
    member = gzip.compress((piece * ((1 << 20) // len(piece))).encode())
    return gzip.compress(before.encode()) + member * megabytes + gzip.compress(after.encode())


IN_RULES = [
    ("rule-nesting", CHUNKER + "(" * 20_000 + "X" + ")" * 20_000),
    ("rule-nesting", CHUNKER + "m0\n" + "".join(f"m{n} := X m{n + 1}\n" for n in range(2000)) + "m2000 := X"),
    ("feature-nesting", "@cfg\nS -> A" + "[F=" * 40 + "x" + "]" * 40 + '\nA -> "a"'),
    ("repetition", CHUNKER + "X{1,999999999}"),
    ("automaton-size", CHUNKER + "((X{1000}){1000}){1000}"),
    ("automaton-size", CHUNKER + "m0\n" + "".join(f"m{n} := m{n + 1} m{n + 1}\n" for n in range(40)) + "m40 := X"),
    ("term-depth", "@logic\np(" + "f(" * 20_000 + "a" + ")" * 20_001 + "."),
    ("ngram-order", "@ngrams order=999999999\n<s> a </s>"),
    ("line-length", "@lexicon\n" + "a " * 2_000_000 + ": X"),
]


@pytest.mark.parametrize(("name", "rules"), IN_RULES, ids=[name for name, _ in IN_RULES])
def test_rules_over_a_limit_are_refused(name, rules, tmp_path):
    status, output, messages = capped(tmp_path, rules, "a")
    assert (status, output) == (2, "")
    assert messages.startswith("my.rules:") and f"--limit {name}=N" in messages


WIDE = "@cfg\n" + "".join(f'N{n} -> N{n} N{(n + 1) % 900} | "a"\n' for n in range(900))
STAR = "1\ta\t_\t_\t_\t_\t0\troot\t_\t_\n"
ENDLESS = "@logic\n?- word(b, _, _), n(_).\n"
MEANS, ASKS = "@cfg\nS[SEM=<one>] -> a\n", "\n@logic\n?- meaning(M).\n"
IN_SENTENCES = [
    ("chart-words", CATALAN, "tokens", "a\n", "a " * 5000 + "\n"),
    ("chart-size", WIDE, "tokens", "a\n", "a " * 249 + "\n"),
    (
        "feature-nesting",
        '@cfg\nS -> A\nA[F=[G=?x]] -> A[F=?x] "b"\nA[F=z] -> "a"',
        "tokens",
        "a\n",
        "a" + " b" * 99 + "\n",
    ),
    ("tree-nesting", TAGGER, "ptb", "(X a)\n", "(A " * 200_000 + "a" + ")" * 200_000 + "\n"),
    ("analyses", "@morphemes words=w\n'a', 'aa' = w>w\n'a' = w\n", "tokens", "a\n", "a" * 50 + "\n"),
    (
        "spelling-letters",
        "@spelling\n[b, b] ==> [b] anywhere\n" * 30 + "@morphemes\n'a', 'ab' = w",
        "tokens",
        "c\n",
        "abb\n",
    ),
    ("word-morphemes", "@morphemes words=w\n'a' = w>w\n'a' = w\n", "tokens", "a\n", "a" * 300 + "\n"),
    ("term-size", ENDLESS + "n(a).\nn(f(X, X)) :- n(X).", "tokens", "a\n", "b\n"),
    ("logic-steps", ENDLESS + "n(X) :- between(1, 1000000000000, X).", "tokens", "a\n", "b\n"),
    ("reduction-steps", MEANS + "S[SEM=<(\\P.P(P))(\\P.P(P))>] -> b" + ASKS, "tokens", "a\n", "b\n"),
    ("meanings", MEANS + "S[SEM=?a] -> S[SEM=?a] S" + ASKS, "tokens", "a\n", "a " * 12 + "\n"),
    ("regex-milliseconds", "@lexicon\n/(a|aa)+/ : X\n", "tokens", "a\n", "a" * 80 + "b\n"),
    (
        "tree-steps",
        "@extract on=deps\nx = [?H, ??A, ??B, ??C, ??D, ??E, ??F[Case=?c], ?G[Case=?c], ?I[Case!=?c], ...]\n",
        "conllu",
        STAR + "\n",
        STAR + "".join(f"{n}\ta\t_\t_\t_\t_\t1\tdep\t_\t_\n" for n in range(2, 400)) + "\n",
    ),
    ("sentence-words", TAGGER, "conllu", ROW.format(1) + "\n", "".join(map(ROW.format, range(1, 30_000))) + "\n"),
    ("sentence-words", TAGGER, "iob", "a O\n\n", ("a O\n", 20, "\n")),
    ("sentence-words", TAGGER, "xml", "<s><w>a</w></s>", "<s>" + "<w>a</w>" * 30_000 + "</s>"),
    ("line-length", TAGGER, "tokens", "a\n", ("word ", 20, "\n")),
    ("line-length", TAGGER, "jsonl", '{"text": "a"}\n', ("[", 20, "\n")),
]


@pytest.mark.parametrize(("name", "rules", "format", "good", "bad"), IN_SENTENCES, ids=[row[0] for row in IN_SENTENCES])
def test_a_sentence_over_a_limit_does_not_end_the_run(name, rules, format, good, bad, tmp_path):
    text = good + bad + good if isinstance(bad, str) else repeated(*bad[:2], good, bad[2] + good)
    status, output, messages = capped(tmp_path, rules, text, "--from", format)
    lines = output.splitlines()
    assert f"--limit {name}=N" in messages
    assert status == 1 and len(lines) > 1 and lines[0] == lines[-1]


def test_every_limit_is_tried():
    """Here, or with a lower value beside the tests of what it limits."""
    others = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py") if path != Path(__file__))
    tried = {row[0] for row in IN_RULES + IN_SENTENCES}
    assert [name for name in LIMITS if name not in tried and name not in others] == []


@pytest.mark.parametrize(
    ("piece", "name"), [("interminable " * 9, "sentence-words"), ("a", "line-length")], ids=range(2)
)
def test_100_megabytes_with_no_line_break_or_full_stop(piece, name, tmp_path):
    status, _, messages = capped(tmp_path, "@tokens\n", repeated(piece, 100), "-o", os.devnull)
    assert status == 0 and f"--limit {name}=N" in messages


@pytest.mark.parametrize(
    ("name", "format", "text"),
    [
        ("line-length", "tagged", "a/X " * 9),
        ("sentence-words", "tokens", "a " * 30),
        ("tree-nesting", "ptb", "(A " * 30 + "a" + ")" * 30),
    ],
    ids=range(3),
)
def test_a_reader_follows_the_option(name, format, text):
    def status(value):
        return invoke("convert", "--from", format, "--to", "tokens", "--limit", f"{name}={value}", input=text).exit_code

    assert (status(20), status(40)) == (1, 0)


def test_the_manual_states_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    assert [name for name, limit in LIMITS.items() if f"| `{name}` | {limit.default:,} |" not in page] == []
