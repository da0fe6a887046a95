"""On random rules: what lint says never fires never does, planted dead rules are found, and witnesses are true."""

import itertools
import random
import re

import pytest

from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import read_for, run_traced
from ruleengine.linting.fixing import fixed_texts
from ruleengine.linting.linter import lint_program
from ruleengine.model.slicing import concatenate
from tests.support import output

TAGS = ["AA", "BB", "CC"]
WORDS = ["a", "b", "c", "ab"]
LEXICON = "@lexicon\na : AA\nb : BB 2, AA 1\nab : AA, CC\n* : CC\n"
PLAIN = "\n".join(" ".join(words) for size in range(1, 5) for words in itertools.product(WORDS, repeat=size))
_rng = random.Random(0)
TAGGED = "\n".join(
    " ".join(f"{_rng.choice(WORDS)}/{_rng.choice([*TAGS, 'ZZ'])}" for _ in range(_rng.randint(1, 6)))
    for _ in range(500)
)
NEVER = ("dead-rule", "shadowed-rule", "no-change", "empty-pattern", "illegal-action")


def some(rng, choices, separator=" | "):
    return separator.join(rng.sample(choices, rng.choice([1, 1, 1, 2])))


def brill_rule(rng):
    def condition():
        attribute = rng.choice(["tag", "tag", "tag", "word", "suffix1", "candidates"])
        values = [*TAGS, "ZZ", "<s>", "</s>", "/[AB]+/"] if attribute in ("tag", "candidates") else WORDS
        offsets = rng.choice(["-1", "-1", "1", "0", "-1,-2", "-2", "1,2"])
        return f"{attribute}[{offsets}] {rng.choice(['=', '=', '=', '!='])} {some(rng, values)}"

    conditions = " and ".join(condition() for _ in range(rng.choice([0, 1, 1, 1, 2])))
    old = "*" if rng.random() < 0.1 else some(rng, [*TAGS, *TAGS, "ZZ"])
    return f"{old} > {rng.choice([*TAGS, *TAGS, 'ZZ'])}" + (f" if {conditions}" if conditions else "")


def pattern(rng, size, labels=("X", "Y")):
    def item():
        test = rng.choice([*TAGS, *TAGS, *labels, '"a"', "[]", "!AA", "(AA | BB)", "(CC | [tag=CC])", "[tag=ZZ]"])
        return (
            rng.choice(["<s>", "</s>"]) if rng.random() < 0.05 else test + rng.choice(["", "", "", "", "?", "*", "+"])
        )

    return " ".join(item() for _ in range(size))


def context(rng, labels=("X", "Y"), chance=0.3):
    sides = (pattern(rng, rng.randint(0, 1), labels) for _ in range(2))
    return f" {rng.choice(['if', 'unless'])} {' _ '.join(sides)}" if rng.random() < chance else ""


def chunk_rule(rng):
    return f"{rng.choice('XY')} = {pattern(rng, rng.randint(1, 3))}{context(rng)}"


def constraint(rng):
    return f"{rng.choice(['remove', 'select'])} {rng.choice([*TAGS, 'ZZ', '[tag=AA|BB]'])}{context(rng, (), 0.7)}"


def parser_rule(rng):
    def side():
        items = [rng.choice([*TAGS, "?", "?", '"a"', "[tag=ZZ]"]) for _ in range(rng.choice([0, 1, 1, 1, 1, 2]))]
        return ", ".join(items + ["..."] * (rng.random() < 0.85))

    condition = rng.choice(["", "", "", " if distance > 1", " if s0.head.tag = AA", " if s0.head.tag = <none>"])
    action = rng.choice(["shift", "reduce", "leftArc(x)", "rightArc(y)"])
    return f"{{input: [{side()}], stack: [{side()}]}}{condition} ==> {action}"


def guess(rng):
    key = rng.choice(["*b", "*a", "*", "*ab", "/a.*/", "/.+/", "c"])
    condition = rng.choice(["", "", "[shape=x]", "[prefix1=a]", "[suffix1=b]", "[prefix1!=a]"]) if key != "c" else ""
    return f"{key}{condition} : {rng.choice(TAGS)}"


def rewrite_rule(rng):
    return f"{pattern(rng, rng.randint(1, 2), ('a', 'b'))} ==> {rng.choice(WORDS)}{context(rng, ())}"


# For each header: how to make a rule, and rules that are dead wherever they stand below the lexicon.
KINDS = {
    "@brill": (
        brill_rule,
        ["QQ > AA", "AA > BB if tag[1] = QQ", "AA > BB if tag[1] = <s>", "AA > BB if word[0] = a and suffix1[0] = b"],
    ),
    "@chunks": (chunk_rule, ["X = AA <s> BB", "X = [tag=QQ]", "X = AA if _ BB unless _ []", "X = AA{0}"]),
    "@chunks repeat=no": (chunk_rule, ["X = AA </s> BB"]),
    "@extract": (lambda rng: "m" + chunk_rule(rng)[1:], ["m = [word=a, word=b]"]),
    "@constraints": (constraint, ["remove AA if _ BB <s>"]),
    "@malt": (parser_rule, ["{input: [[tag=QQ], ...]} ==> shift", "{stack: []} ==> reduce"]),
    "@rewrite": (rewrite_rule, ["AA <s> BB ==> a"]),
    "@lexicon": (guess, ["*b[suffix1=a] : AA"]),
}


def traced(program, text, format):
    return run_traced(program, concatenate(list(read_for(program, Input(text=text, format=format)))))


def fired_lines(runs):
    return {
        span.line
        for run in runs
        for span, count in run.trace.uses.items()
        if count and span in run.placed.stage.rules()
    }


def check_witness(program, found):
    format = "tagged" if "/" in found.witness else "tokens"
    fired = fired_lines(traced(program, found.witness, format))
    if found.code == "shadowed-rule":
        named = {found.related.line, *map(int, re.findall(r"line (\d+)", found.message))}
        assert found.line not in fired and fired & named, found
    elif found.code == "undone-rule":
        assert {found.line, found.related.line} <= fired, found


@pytest.mark.parametrize("header", KINDS)
def test_claims_hold_on_every_input(header):
    rng, claims = random.Random(header), 0
    for number in range(30):
        rules = [KINDS[header][0](rng) for _ in range(rng.randint(2, 6))]
        above = LEXICON if number % 3 else ""
        text = f"{above}{header}\n" + "\n".join(rules) + "\n"
        program = load_text(text).checked()
        inputs = [(PLAIN, "tokens")] if above else [(TAGGED, "tagged")]
        runs = [run for source in inputs for run in traced(program, *source)]
        for found in lint_program(program):
            if found.code in NEVER or "never fire" in found.message:
                claims += 1
                assert found.line not in fired_lines(runs), f"{found}\n{text}"
            elif found.code == "redundant-alternative":
                assert not any(run.trace.uses[found.span] for run in runs), f"{found}\n{text}"
            elif found.code == "undone-rule":
                without = "\n".join(line for at, line in enumerate(text.split("\n"), 1) if at != found.line)
                assert all(
                    output(text, source, None, format) == output(without, source, None, format)
                    for source, format in inputs
                )
            if found.witness:
                check_witness(program, found)
        texts, count = fixed_texts(program)
        for source, format in inputs if count else ():
            assert output(texts["<rules>"], source, "conllu", format) == output(text, source, "conllu", format), text
    assert claims, "these rules never tempt the linter"


@pytest.mark.parametrize("header", KINDS)
def test_every_planted_dead_rule_is_found(header):
    rng, (make, dead) = random.Random(header), KINDS[header]
    for _ in range(12):
        rules = [make(rng) for _ in range(rng.randint(1, 5))]
        rules.insert(at := rng.randrange(len(rules) + 1), rng.choice(dead))
        text = f"{LEXICON}{header}\n" + "\n".join(rules)
        codes = {found.code for found in lint_program(load_text(text)) if found.line == LEXICON.count("\n") + 2 + at}
        assert codes & {*NEVER, "contradiction", "unknown-tag"}, f"{rules[at]}\n{text}"


@pytest.mark.parametrize(
    ("header", "wide", "narrowing"),
    [
        ("@brill", "AA > DD if word[-1,1] = {word}", " and tag[2] != <s>"),
        ("@chunks", 'X = "{word}" {tag}', " []"),
        ("@malt", "{{input: [{tag}, ...]}} ==> shift", ""),
    ],
)
def test_every_planted_shadowed_rule_is_found(header, wide, narrowing):
    rng = random.Random(header)
    for _ in range(12):
        rules, first = (
            [KINDS[header][0](rng) for _ in range(4)],
            wide.format(word=rng.choice(WORDS), tag=rng.choice(TAGS)),
        )
        rules[(at := rng.randrange(5)) : at] = [first, first + narrowing]
        text = f"{LEXICON}{header}\n" + "\n".join(rules)
        codes = {found.code for found in lint_program(load_text(text)) if found.line == LEXICON.count("\n") + 3 + at}
        assert codes & {"shadowed-rule", "duplicate-rule"}, text
