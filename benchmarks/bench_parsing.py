"""How the cost of @malt grows with the number of rules."""

import os
import random

from benchmarks import harness
from ruleengine.formats.reading import Input, read_batches
from ruleengine.interpreter import cache
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_batch


def written_rules(count, batch):
    """Rules in the notation of lists, over the corpus's own tags and words. No index can hold them."""
    chosen = random.Random(0)
    tags = [tag for tag in batch.column("xpos").values if tag.isalpha()]
    words = [word for word in batch.attribute("lower").values if word.isalpha() and word.isascii()]
    actions = ["leftArc(a)", "rightArc(b)", "reduce", "shift"]
    return [
        f'{{input: [{chosen.choice(tags)}, ...], stack: [{chosen.choice(tags)}, ...]}} if i1.lower != "{chosen.choice(words)}" '
        f"==> {chosen.choice(actions)}"
        for _ in range(count)
    ]


def learned_rules(count, batch):
    lines = (harness.ROOT / "rules/en/parser.rules").read_text(encoding="utf-8").splitlines()
    return random.Random(0).sample([line for line in lines if line.startswith("if ")], count)


def costs(source, batch):
    def load():
        cache.forget()
        return load_text(source).checked()

    loading, program = harness.timed(load)
    return loading, harness.timed(lambda: run_batch(program, batch.copy()))[0]


def benchmarks():
    os.environ["RULEENGINE_CACHE"] = "off"
    [batch] = read_batches(Input(path=str(harness.data("ewt/dev.conllu.gz"))))
    for name, header, rules in (("a list", "@malt", written_rules), ("votes", "@malt choose=vote", learned_rules)):
        few, many = (costs("\n".join([header, *rules(count, batch)]), batch) for count in (1000, 10_000))
        for task, small, large in zip(("load", "run"), few, many, strict=True):
            method = "10,000 rules against 1,000, with no cache" if task == "load" else "the same on the EWT dev set"
            yield harness.slower(f"Ten times the @malt rules, {name}: {task}", method, "1,000 rules", large, small, 12)


if __name__ == "__main__":
    harness.main(benchmarks)
