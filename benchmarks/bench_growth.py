"""Ten times the rules, in each notation: how much longer they take to load with no cache, and to run."""

import gc
import os
import random
import tempfile
from pathlib import Path

import numpy as np

import ruleengine
from benchmarks import harness
from ruleengine.interpreter import cache

FEW, MANY = 1_000, 10_000
TAGS = [f"T{number}" for number in range(20)]


def word(number):
    return "".join("bdgklmnprs"[int(digit)] + "aiu"[place % 3] for place, digit in enumerate(f"{number:05}"))


def tag(number):
    return TAGS[number % len(TAGS)]


TAGGER = "@lexicon\n" + "".join(f"*{word(number)[-4:]} : {tag(number)} 2, {tag(number + 1)}\n" for number in range(100))
PARSER = "@malt\n{input: [?, ...], stack: [?, ...]} ==> leftArc(dep)\n"

# For each notation: what stands above the rules, the rule with a given number, and what stands below.
NOTATIONS = {
    "tokens": ("@tokens\n", lambda n: f"split {word(n)} ==> {word(n)[:4]} {word(n)[4:]}", ""),
    "stem": ("@stem\n", lambda n: f"(m>0) {word(n)[2:]} -> e", ""),
    "spelling": (
        "@spelling\n",
        lambda n: f"[e] ==> [i] : [{','.join(word(n)[:-1])}] _ [+, s]",
        "@morphemes words=w\n* = w>n\n'' = n\n's' = n\n",
    ),
    "morphemes": ("@morphemes words=w\n'' = n\n's' = n\n", lambda n: f"'{word(n)}' = w>n", ""),
    "lexicon": ("@lexicon\n", lambda n: f"{word(n)} : {tag(n)} 3, {tag(n + 1)}", ""),
    "constraints": (TAGGER + "@constraints\n", lambda n: f'remove {tag(n)} if "{word(n + 1)}" _', ""),
    "hmm": (
        "@hmm\n" + "".join(f"{left} -> " + ", ".join(f"{right} 2" for right in TAGS) + "\n" for left in ["<s>", *TAGS]),
        lambda n: f"{tag(n)} : {word(n)} 3, {word(n + 1)} 1",
        "",
    ),
    "brill": (TAGGER + "@brill\n", lambda n: f"{tag(n)} > {tag(n + 3)} if word[-1] = {word(n + 1)}", ""),
    "templates": (TAGGER + "@templates\n", lambda n: f"#t{n}(A,B): A > B if word[-1] = {word(n + 1)}", ""),
    "gazetteer": ("@gazetteer\n", lambda n: f"{word(n)} {word(n + 1)} : NAME", ""),
    "chunks": (TAGGER + "@chunks repeat=no\n", lambda n: f'X = "{word(n)}" {tag(n + 1)}+', ""),
    "extract": (TAGGER + "@extract\n", lambda n: f'm{n} = "{word(n)}" (next: {tag(n + 1)}+)', ""),
    "cfg": ("@cfg\nS -> W S | W\n", lambda n: f'W -> "{word(n)}" | "{word(n)}" "{word(n + 1)}"', ""),
    "categories": ("@categories\n", lambda n: f"{word(n)} = s/s | s", ""),
    "heads": ("@chunks repeat=no\nX0 = [] []\nX1 = X0+\n@heads\n", lambda n: f"X{n} : right {word(n)}, X0", ""),
    "malt": (TAGGER + "@malt\n", lambda n: f"if s0.word = {word(n)} and i0.tag = {tag(n + 1)} ==> leftArc(dep)", ""),
    "transfer": (PARSER + "@transfer\n", lambda n: f"[{word(n)}, dep: ?X, ...] ==> [x{word(n)}, _, ?X, ...]", ""),
    "rewrite": ("@rewrite\n", lambda n: f"{word(n)} {word(n + 1)} ==> x{word(n)}", ""),
    "inflect": (
        "@morphemes words=w\n'' = n[Number=Sing]\n's' = n[Number=Plur]\n",
        lambda n: f"'{word(n)}' = w>n",
        "",
    ),
}
# @inflect has no rules of its own: those that grow are the morphology's.
INFLECTING = '@rewrite\n(A: []) ==> ?A[Number=Plur]\n@inflect using="{}"\n'


def text(words, vocabulary):
    """Pairs of neighbouring words. From the whole range, they make ten times the rules fire ten times as often."""
    chooser = random.Random(1)
    numbers = (chooser.randrange(vocabulary - 1) for _ in range(words // 2))
    pairs = [f"{word(number)} {word(number + 1)}" for number in numbers]
    return "\n".join(" ".join(pairs[at : at + 5]) for at in range(0, len(pairs), 5))


def times(kind, count, attempt, sample, morphology):
    above, rule, below = NOTATIONS[kind]
    source = above + "".join(rule(number) + "\n" for number in range(count)) + below
    # A word of its own keeps each attempt's rules out of every memo.
    source = source.replace("\n", f" // {attempt}\n")

    def load():
        cache.forget()
        if kind != "inflect":
            return ruleengine.loads(source)
        morphology.write_text(source)
        return ruleengine.loads(INFLECTING.format(morphology))

    gc.collect()
    loading, pipeline = harness.timed(load, 1)
    return loading, harness.timed(lambda: list(map(str, pipeline.run(sample, "lines"))), 1)[0]


def plot(ratios, path):
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "growth"}):
        figure = Figure(figsize=(6.4, 4.8), layout="constrained")
        axes = figure.subplots()
        for what, marker in (("load", "o"), ("run", "x")):
            kinds, values = zip(
                *((f"@{kind}", ratio) for (does, kind), ratio in ratios.items() if does == what), strict=True
            )
            axes.plot(values, kinds, marker, label=what)
        axes.axvline(10, color="grey", linewidth=0.7, linestyle="--")
        axes.set(xlabel=f"time with {MANY:,} rules, in times that with {FEW:,}", xlim=0)
        axes.invert_yaxis()
        axes.legend()
        figure.savefig(path, metadata={"Date": None})


def benchmarks():
    os.environ["RULEENGINE_CACHE"], ratios = "off", {}
    for kind in NOTATIONS:
        # A grammar gives up at once on a word that it lacks, so both sizes must know every word.
        sample = text(2_000, FEW) if kind in ("cfg", "categories") else text(20_000, MANY)
        with tempfile.TemporaryDirectory() as folder:
            # The first attempt pays for the notation's imports and grammar.
            _, few, many = (
                times(kind, count, attempt, sample, Path(folder, "morphology.rules"))
                for attempt, count in enumerate((10, FEW, MANY))
            )
        ratios["load", kind] = many[0] / few[0]
        if kind != "templates":  # They are no stage.
            ratios["run", kind] = many[1] / few[1]
    plot(ratios, harness.ROOT / "docs/growth.svg")
    (what, kind), worst = max(ratios.items(), key=lambda item: item[1])
    median = np.median([*ratios.values()])
    method = (
        f"{MANY:,} rules against {FEW:,} in {len(NOTATIONS)} notations, loaded with no cache and run on 20,000 "
        f"words (2,000 for grammars); the worst is to {what} `@{kind}`, and the median is {median:.1f}×"
    )
    yield harness.Result("Ten times the rules", method, figure=worst, at_most=12)


if __name__ == "__main__":
    harness.main(benchmarks)
