"""Seeded random grammars give the results of the programs whose formats they are in."""

import random
import re

import pytest

from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_traced
from ruleengine.linting.linter import lint_program
from tests.foreign import random_grammars
from tests.foreign.peers import differences, looked_up, ours, peer, seeds, stage_of, strings
from tests.formats.corpora import read
from tests.support import invoke


@pytest.fixture(autouse=True)
def no_cache(monkeypatch):
    monkeypatch.setenv("RULEENGINE_CACHE", "off")


def assert_none(faults):
    assert not faults, f"{len(faults)} differ\n" + "\n\n".join(sorted(faults, key=len)[:12])


def described(grammar, found):
    return [f"{grammar}\n  ours, theirs: {list(found.items())[:2]}"] if found else []


def test_expressions_equal_foma(tmp_path):
    words, faults, compared = strings("abcz", 4), [], 0
    for seed in seeds(30):
        expression = random_grammars.expression(random.Random(seed))
        (tmp_path / "x.foma").write_text(f"regex {expression} ;\nsave stack {seed}.bin\n")
        if "crashed" not in peer(tmp_path, f"foma -q -f x.foma && flookup {seed}.bin || echo crashed"):
            [stage] = load_text(f"@foma\nregex {expression} ;").checked().stages
            theirs, compared = looked_up(tmp_path, f"flookup -i {seed}.bin", words), compared + 1
            faults += described(expression, differences(ours(stage.generator, words), theirs))
    assert_none(faults)
    assert compared > 0.9 * len(seeds(30))


def test_lexicons_equal_hfst(tmp_path):
    words, faults = strings("ab0", 4), []
    for seed in seeds(12):
        text = random_grammars.lexicon(random.Random(seed))
        stage = stage_of(tmp_path, {"x.lexc": text})
        peer(tmp_path, "hfst-lexc -q x.lexc | hfst-invert | hfst-fst2fst -w -o x.hfst")
        faults += described(
            text, differences(ours(stage.analyser, words), looked_up(tmp_path, "hfst-lookup -q x.hfst", words))
        )
    assert_none(faults)


@pytest.mark.parametrize("resolve", ["no", "yes"])
def test_two_level_rules_equal_hfst(tmp_path, resolve):
    words, faults = strings("abcXz", 3) + strings("abX", 4), []
    (tmp_path / "x.lexc").write_text("LEXICON Root\n< [ a | b | c | X | z ]+ > # ;\n")
    peer(tmp_path, "hfst-lexc -q x.lexc -o lexicon.hfst")
    for seed in seeds(10):
        text = random_grammars.two_level_rules(random.Random(f"{resolve} {seed}"))
        (tmp_path / "x.twol").write_text(text)
        stage = (
            load_text(f"@twol resolve={resolve}\n{text}@lexc\n{(tmp_path / 'x.lexc').read_text()}").checked().stages[-1]
        )
        peer(tmp_path, f"hfst-twolc -q {'--resolve' * (resolve == 'yes')} x.twol -o rules.hfst")
        peer(tmp_path, "hfst-compose-intersect -q -1 lexicon.hfst -2 rules.hfst | hfst-fst2fst -w -o x.hfst")
        theirs = looked_up(tmp_path, "hfst-lookup -q x.hfst", words)
        faults += described(text.partition("Rules\n")[2], differences(ours(stage.generator, words), theirs))
    assert_none(faults)


def mappings_last(reading):
    main, newline, below = reading.partition("\n")
    return " ".join(sorted(main.split(), key=lambda tag: tag * (tag[0] == "@"))) + newline + below


def readings(stream):
    """For each word, its readings in any order, and its head. CG-3 numbers sub-readings too, so heads are recounted."""
    found = []
    for sentence in re.findall(r'(?s)"<.*?"<\.>"\n(?:\t[^\n]*\n)*', stream):
        words = re.split(r'\n(?="<)', sentence)
        arcs = [(re.findall(r"#(\d+)->(\d+)", word) or [(str(at), str(at))])[0] for at, word in enumerate(words, 1)]
        places = {"0": 0} | {own: at for at, (own, _) in enumerate(arcs, 1)}
        lines = [re.split(r"\n(?=\t\S)", re.sub(r" #\d+->\d+", "", word).strip()) for word in words]
        found.append(
            [
                (own[0], sorted({*map(mappings_last, own[1:])}), places[head])
                for own, (_, head) in zip(lines, arcs, strict=True)
            ]
        )
    return found


@pytest.mark.kernels
def test_constraints_equal_vislcg3(tmp_path):
    faults = []
    for seed in seeds(30):
        rng = random.Random(seed)
        grammar, text = random_grammars.constraint_grammar(rng), random_grammars.cohorts(rng)
        (tmp_path / "x.cg3").write_text(grammar)
        theirs = readings(peer(tmp_path, "vislcg3 -g x.cg3", text))
        mine = readings(invoke("run", tmp_path / "x.cg3", "--from", "cg", input=text).stdout)
        assert len(mine) == len(theirs) == 25, grammar
        found = {at: pair for at, pair in enumerate(zip(mine, theirs, strict=True)) if pair[0] != pair[1]}
        faults += described(f"{seed}\n{grammar.removeprefix(random_grammars.SETS)}", dict(list(found.items())[:1]))
    assert_none(faults)


def test_no_constraint_that_lint_calls_dead_ever_fires():
    rng, reported = random.Random(0), 0
    batch = read(random_grammars.cohorts(rng), "cg")[0]
    for _ in seeds(10):
        contexts = ["(1 N)", "(NOT 1 N)", "(1C N)", "(0C V)", "(-1* Bare)", "(1 $$Case)", "(NOT 0 V)"]
        verbs, targets = ["SELECT", "REMOVE", "REMOVE", "SUBSTITUTE (adj) (n)"], ["V", "V", "A", "$$Case"]
        rules = [
            f"{rng.choice(verbs)} {rng.choice(targets)} {' '.join(rng.sample(contexts, rng.randint(1, 2)))} ;"
            for _ in range(15)
        ]
        program = load_text("\n".join(["@cg3", random_grammars.SETS, "SECTION", *rules])).checked()
        dead = {found.line for found in lint_program(program) if "can never fire" in found.message}
        assert dead.isdisjoint(span.line for span in run_traced(program, batch.copy())[-1].trace.uses), rules
        reported += len(dead)
    assert reported > 5
