"""How long linting takes, against loading the same rules with no cache. Both are whole processes."""

from benchmarks import corpora, harness

NO_CACHE = {"RULEENGINE_CACHE": "off"}


def benchmarks():
    for name, rules in (("`en`", "en"), ("CommandTalk", corpora.data("grammars/large/commandtalk.cfg.gz"))):
        loading = harness.run([*harness.COMMAND, "run", rules, "-t", ""], env=NO_CACHE)
        linting = harness.run([*harness.COMMAND, "lint", rules], env=NO_CACHE)
        method = "CPU time of `lint` over that of `run` on no text, both with no cache"
        yield harness.slower(f"Linting {name}", method, "loading", linting.cpu, loading.cpu, at_most=3)


if __name__ == "__main__":
    harness.main(benchmarks)
