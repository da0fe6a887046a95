"""What is not supported is refused by name, untidy files load, and damaged ones never crash."""

import random
import unicodedata

import pytest

from ruleengine.interpreter.loader import load_program
from ruleengine.model.diagnostics import Error
from tests.foreign import random_grammars
from tests.foreign.test_features import COHORTS, LEXICON
from tests.formats.corpora import read, show
from tests.robustness.mutation import SCALE, mutated
from tests.robustness.test_fuzz_rules import assert_no_faults, exercise, recording
from tests.support import EXAMPLES, invoke


def errors_in(path, text, limits=None):
    path.write_text(text, "utf-8")
    return [found for found in load_program(path, limits=limits).diagnostics if found.severity == "error"]


@pytest.mark.parametrize(
    ("name", "line", "named"),
    [
        ("x.foma", "system touch made", "system"),
        ("x.foma", "compile-replace lower", "compile-replace"),
        ("x.foma", "regex a <> b ;", "<>"),
        ("x.foma", "regex a /// b ;", "///"),
        ("x.foma", "regex _flatten(a, b) ;", "_flatten"),
        ("x.cg3", "EXTERNAL ONCE touch (n) ;", "EXTERNAL"),
        ("x.cg3", 'ADDCOHORT ("<x>" "x") AFTER (n) ;', "ADDCOHORT"),
        ("x.cg3", "REMOVE DELAYED (n) ;", "DELAYED"),
        ("x.cg3", "REMOVE (n) IF (r:subj (v)) ;", "a relation"),
        ("x.cg3", 'SUBSTITUTE ("(.*)s"r) ("$1"v) (n) ;', "a variable string"),
        ("x.twol", "Sets S = a:b ; Rules", "a pair in Sets"),
    ],
)
def test_refused_at_its_line_by_name(tmp_path, monkeypatch, name, line, named):
    monkeypatch.chdir(tmp_path)
    error = errors_in(tmp_path / name, f"\n\n{line}\n")[0]
    assert (error.code, error.line) == ("unsupported", 3)
    assert named in error.message
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_script_writes_nothing_and_says_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.foma").write_text("regex a ;\nsave stack made.bin\n")
    assert "x.foma:2:1: notice[not-carried-out]" in invoke("run", "x.foma", "-t", "a").stderr
    assert not (tmp_path / "made.bin").exists()


@pytest.mark.parametrize(
    ("name", "text", "limit"),
    [
        ("x.foma", "\nregex ?* a ?^30 ;", "transducer-states"),
        ("x.foma", "\nregex a^99999999 ;", "repetition"),
        ("x.foma", "\ndefine F(X) F(X) a ; regex F(a) ;", "rule-nesting"),
        ("x.foma", "\nsource x.foma", "rule-nesting"),
        ("x.twol", 'Alphabet a b c ; Rules\n"r" a:b <=> c ?^30 _ ;', "transducer-states"),
        ("x.lexc", "LEXICON Root\n< ?* a ?^30 > # ;", "transducer-states"),
        ("x.cg3", "\nINCLUDE x.cg3 ;", "rule-nesting"),
    ],
)
def test_an_exploding_rule_meets_a_named_limit(tmp_path, name, text, limit):
    error = errors_in(tmp_path / name, text, {"transducer-states": 5000})[0]
    assert (error.code, error.line) == ("limit", 2)
    assert limit in error.message


@pytest.mark.parametrize(
    ("rules", "limit"),
    [
        ("SECTION\nADD ITERATE (x) (n) ;", "repetition"),
        ("TEMPLATE t = (0 (*) LINK T:t) ;\nREMOVE (n) IF (T:t) ;", "rule-nesting"),
        ("SECTION\nCOPY ITERATE (x) (n) ;", "analyses"),
    ],
)
def test_a_grammar_that_never_settles_meets_a_named_limit(tmp_path, rules, limit):
    (tmp_path / "x.cg3").write_text(rules)
    result = invoke("run", tmp_path / "x.cg3", "--from", "cg", "--limit", "repetition=30", input=COHORTS)
    assert f"the limit {limit}" in result.stderr
    assert "x.cg3:2" in result.stderr


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(" ;", "\t;").rstrip().encode(),
    ],
    ids=["windows", "utf-16", "tabs"],
)
def test_files_as_people_save_them(tmp_path, saved):
    for name in ("harmony.twol", "harmony.lexc", "harmony.rlx", "imported.rules"):
        (tmp_path / name).write_bytes(saved((EXAMPLES / name).read_text("utf-8")))
    assert invoke("test", tmp_path / "imported.rules").stdout == "6 passed\n"


@pytest.mark.parametrize("typed", ["NFC", "NFD"])
@pytest.mark.parametrize("saved", ["NFC", "NFD"])
def test_accents_typed_either_way(tmp_path, saved, typed):
    (tmp_path / "x.lexc").write_text(unicodedata.normalize(saved, "LEXICON Root\ncoffee:café # ;\n"), "utf-8")
    assert "/coffee$" in invoke("run", tmp_path / "x.lexc", "-t", unicodedata.normalize(typed, "café")).stdout


SEEDS = {
    "lexc": lambda rng: rng.choice([LEXICON, random_grammars.lexicon(rng)]),
    "twol": random_grammars.two_level_rules,
    "foma": lambda rng: f"define A {random_grammars.expression(rng)} ;\nregex A .o. a -> b ;\ninvert net\n",
    "regex": random_grammars.expression,
    "cg3": random_grammars.constraint_grammar,
}


@pytest.mark.parametrize("extension", SEEDS)
def test_damaged_files(extension, monkeypatch):
    monkeypatch.setenv("RULEENGINE_CACHE", "off")
    rng, faults, sound = random.Random(f"{extension} {SCALE}"), {}, set()
    for _ in range(int(30 * SCALE)):
        text = mutated(rng, SEEDS[extension](rng), [seed(rng) for seed in SEEDS.values()])
        with recording(faults, text):
            sound.add(exercise(f"x.{extension}", text))
    assert_no_faults(faults)
    assert sound == {True, False}


@pytest.mark.parametrize("format", ["apertium", "cg"])
def test_damaged_streams(format):
    rng, seed, outcomes = random.Random(f"{format} {SCALE}"), show(read(COHORTS, "cg"), format), set()
    assert show(read(seed, format), format) == seed
    for _ in range(int(100 * SCALE)):
        text = mutated(rng, seed, [seed])
        try:
            show(read(text, format), rng.choice(["apertium", "cg", "conllu", "jsonl"]))
            outcomes.add("read")
        except Error:
            outcomes.add("refused")
        except Exception as error:
            error.add_note(repr(text[:2000]))
            raise
    assert outcomes == {"read", "refused"}
