"""Plants slips in the written packs, one at a time, and counts those that `lint` and `test` find.

`--table` prints the counts by kind, and `--missed` each slip that neither found. `--seed N` and `--each N` draw
another sample.
"""

import argparse
import gc
import os
import random
import tempfile
from collections import Counter, defaultdict
from functools import cache

from benchmarks import harness, slips
from ruleengine.explain.editing import edited
from ruleengine.explain.targets import has_tests, rule_files
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.testing import run_tests
from ruleengine.linting.error_recovery import reloaded
from ruleengine.linting.linter import lint_program
from ruleengine.linting.roots import roots

# Checks and tests were written with the misses of seeds 1 to 4 in view. Take a new seed after studying this one.
SEED = 5
LEARNED = ("en/tagger.rules", "en/parser.rules")


def failures(program):
    return (outcome.case.input for outcome in run_tests(program) if not outcome.passed)


def findings(program, name):
    """Those in the file of the slip alone, which saves time and can only lower the count."""
    return Counter(found.code for found in lint_program(program, [name]))


class Pack:
    def __init__(self, name):
        files = [target.location for target in rule_files([name]) if target.location.name not in LEARNED]
        load = cache(lambda location: load_program(location).checked())
        programs = list(map(load, roots([name])))
        self.roots = {file.name: next(one for one in programs if file.name in one.sources) for file in files}
        self.tested = [load(location) for location in files if has_tests(location, Files())]
        self.findings = cache(lambda name: findings(self.roots[name], name))
        self.failures = cache(lambda program: set(failures(program)))

    def sites(self):
        for name, program in self.roots.items():
            yield from slips.sites(program.sources[name], program)

    def finds(self, name, edits):
        """Whether `lint` says anything new, and whether it does or a test newly fails."""
        texts = {name: edited(self.roots[name].sources[name].text, edits)}
        load = cache(lambda program: reloaded(program, texts))
        root = load(self.roots[name])
        if not root.is_sound or findings(root, name) - self.findings(name):
            return True, True
        for program in sorted(
            (one for one in self.tested if name in one.sources), key=lambda one: one.main.name != name
        ):
            if not load(program).is_sound or any(
                case not in self.failures(program) for case in failures(load(program))
            ):
                return False, True
        return False, False


def planted(seed, each):
    """For each kind, places drawn uniformly from all those in all written packs."""
    places, rng = defaultdict(list), random.Random(seed)
    for folder in sorted(path for path in (harness.ROOT / "rules").iterdir() if path.is_dir()):
        pack = Pack(folder.name)
        for kind, span, make in pack.sites():
            places[kind].append((pack, span, make))
    if any(pack.finds(next(iter(pack.roots)), [])):
        raise SystemExit("a slip is found where none was planted")
    gc.freeze()
    for kind in sorted(places):
        for pack, span, make in rng.sample(places[kind], min(each, len(places[kind]))):
            edits = make(rng)
            yield kind, edits, *pack.finds(span.file, edits)


def measure(seed=SEED, each=15, show_missed=False):
    counts = defaultdict(Counter)
    gc.set_threshold(200_000, 20, 50)  # as the command does
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RULEENGINE_CACHE"] = folder
        os.chdir(folder)  # So that no folder here hides a bundled pack of the same name.
        for kind, edits, by_lint, by_either in planted(seed, each):
            counts[kind].update(planted=1, lint=by_lint, either=by_either)
            if show_missed and not by_either:
                print(f"{edits[0].span}: {kind}: {edits[0].text.strip()[:40]}", flush=True)
        os.chdir(harness.ROOT)
    return {**counts, "all": sum(counts.values(), Counter())}


def benchmarks():
    counts = measure()
    for kind, count in counts.items():
        method = f"{count['planted']} planted; `lint` alone finds {count['lint']}, with `test` {count['either']}"
        share, target = 100 * count["either"] / count["planted"], 90 if kind == "all" else None
        yield harness.Result(f"Slips found: {kind}", method, figure=share, unit="%", at_least=target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--each", type=int, default=15)
    for flag in ("--table", "--missed", "--json"):
        parser.add_argument(flag, action="store_true")
    options = parser.parse_args()
    if options.table or options.missed:
        for kind, count in measure(options.seed, options.each, options.missed).items():
            print(f"| {kind} | {count['planted']} | {count['lint']} | {count['either']} |")
    else:
        harness.main(benchmarks)
