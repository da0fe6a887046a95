"""`ruleengine coverage`."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.terminal import printable, tabulate

_VERDICTS = ("known", "guessed", "unknown")


@click.command("coverage")
@options.rules_argument
@options.input_options
@click.option("--top", type=click.IntRange(0), default=20, metavar="N", help="List N words; 0 for all.  [default: 20]")
@click.option("--format", "style", type=click.Choice(["text", "json"]), default="text", help="How to print.")
@options.limit_option
def command(rules: str, top: int, style: str, limits: Mapping[str, int], **reading: Any) -> None:
    """Tell how many words of a corpus the morphology in RULES knows, and list the commonest of the others."""
    from ruleengine.cli.word_counts import cohorts_of, counted_words, verdict_on
    from ruleengine.framework.word_analysers import analysers_among
    from ruleengine.model.limits import applying_limits

    program = options.load_checked(rules, limits)
    analysers, problems = analysers_among(program.stages, rules), list[Diagnostic]()
    with Reporter(progress=False) as reporter, applying_limits(program.limits):
        counts = counted_words(program, options.sources_of(**reading), reporter)
        cohorts = dict(zip(counts, cohorts_of(analysers, list(counts), problems), strict=True))
        reporter.report(problems)
    words: dict[str, Counter[str]] = {verdict: Counter() for verdict in _VERDICTS}
    for word in sorted(counts):
        words[verdict_on(cohorts[word])][word] = counts[word]
    analyses = sum(len(cohorts[word]) * count for word, count in words["known"].items())
    record = {
        "tokens": {verdict: own.total() for verdict, own in words.items()},
        "types": {verdict: len(own) for verdict, own in words.items()},
        "ambiguity": round(analyses / max(words["known"].total(), 1), 3),
        **{verdict: dict(words[verdict].most_common(top or None)) for verdict in _VERDICTS[:0:-1]},
    }
    click.echo(json.dumps(record, ensure_ascii=False) if style == "json" else "\n".join(_lines(record)))
    if reporter.failed:
        raise click.exceptions.Exit(1)


def _lines(record: Mapping[str, Any]) -> Iterator[str]:
    def share(count: int, unit: str) -> list[str]:
        return [f"{count:,}", f"{count / max(sum(record[unit].values()), 1):.1%}"]

    rows = [[one, *share(record["tokens"][one], "tokens"), *share(record["types"][one], "types")] for one in _VERDICTS]
    yield from tabulate([["", "tokens", "", "types", ""], *rows], right=range(1, 5))
    yield f"A known token has {record['ambiguity']:.2f} analyses on average."
    for verdict in (verdict for verdict in _VERDICTS[:0:-1] if record[verdict]):
        rows = [[*share(count, "tokens"), printable(word)] for word, count in record[verdict].items()]
        yield from ["", *tabulate([["count", "share", verdict], *rows], right=(0, 1))]
