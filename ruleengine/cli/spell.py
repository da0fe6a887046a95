"""`ruleengine spell`."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter
from ruleengine.model.diagnostics import Diagnostic, LimitError
from ruleengine.model.terminal import printable
from ruleengine.model.text import lower

if TYPE_CHECKING:
    from ruleengine.algorithms.edit_distance import EditCosts
    from ruleengine.framework.word_analysers import WordAnalyser

_LONGEST_WORD = 100


@click.command("spell")
@options.rules_argument
@options.input_options
@click.option("--edits", type=click.IntRange(0, 4), default=2, show_default=True, help="How far to look.")
@click.option("--top", type=click.IntRange(1), default=5, show_default=True, help="The most suggestions for a word.")
@click.option("--format", "style", type=click.Choice(["text", "jsonl"]), default="text", help="How to print.")
@options.limit_option
def command(rules: str, edits: int, top: int, style: str, limits: Mapping[str, int], **reading: Any) -> None:
    """List the words that the morphology in RULES does not know, each once, with the nearest that it does.

    Suggestions are ranked by their number of edits, or by the costs of a @distance section if RULES has one.
    """
    from ruleengine.algorithms.edit_distance import last_costs
    from ruleengine.cli.word_counts import cohorts_of, counted_words, verdict_on
    from ruleengine.framework.word_analysers import analysers_among
    from ruleengine.model.limits import applying_limits

    program = options.load_checked(rules, limits)
    analysers, costs = analysers_among(program.stages, rules), last_costs(program.stages, "letters")
    with Reporter(progress=False) as reporter, applying_limits(program.limits):
        counts, problems = counted_words(program, options.sources_of(**reading), reporter), list[Diagnostic]()
        for word, cohort in zip(counts, cohorts_of(analysers, list(counts), problems), strict=True):
            if verdict_on(cohort) == "known" or "known" in map(verdict_on, cohorts_of(analysers, _cases(word)[1:], [])):
                continue
            try:
                found = _suggestions(analysers, costs, word, edits, top) if len(word) <= _LONGEST_WORD else {}
            except LimitError as error:
                found = {}
                problems += [one._replace(message=one.message.replace("this word", word)) for one in error.diagnostics]
            if style == "jsonl":
                record = {"word": word, "count": counts[word], "guessed": bool(cohort), "suggestions": found}
                click.echo(json.dumps(record, ensure_ascii=False))
            else:
                click.echo(printable(f"{word}: {', '.join(found) or '?'}"))
        reporter.report(problems)
    if reporter.failed:
        raise click.exceptions.Exit(1)


def _cases(word: str) -> list[str]:
    """A capital is no mistake at the start of a sentence or in a heading, even if the analyser minds it."""
    return (
        list(dict.fromkeys((word, lower(word), word[0] + lower(word[1:]))))
        if word.istitle() or word.isupper()
        else [word]
    )


def _suggestions(
    analysers: Sequence[WordAnalyser], costs: EditCosts | None, word: str, edits: int, top: int
) -> dict[str, float]:
    """With their costs. Among equals the heavier comes first, and then the one that keeps more of the word's start."""
    from ruleengine.cli.word_counts import cohorts_of, verdict_on

    found: dict[str, float] = {}
    weights: dict[str, float] = {}
    # Further edits cost far more to search, and cannot outrank fewer unless their costs say so.
    for most in (edits,) if costs else range(min(edits, 1), edits + 1):
        for form in _cases(word):
            near = [pair for analyser in analysers for pair in analyser.near(form, most)]
            for (text, count), cohort in zip(near, cohorts_of(analysers, [text for text, _ in near], []), strict=True):
                if verdict_on(cohort) == "known":
                    cased = _cased_like(text, word)
                    cost = float(costs.of_letters([form, text]).distances()[0]) if costs else count
                    found[cased] = min(round(cost, 4), found.get(cased, cost + 1))
                    weights[cased] = max(reading.weight for reading in cohort)
        if len(found) >= top:
            break
    ranked = sorted(found, key=lambda text: (found[text], -weights[text], [*map(str.__ne__, text, word), True], text))
    return {text: found[text] for text in ranked[:top]}


def _cased_like(text: str, word: str) -> str:
    """Its own first letter is kept where possible, since the capital of `i` depends on the language."""
    if word.isupper() and len(word) > 1:
        return (text.replace("i", "İ") if "İ" in word else text).upper()
    return (word[0] if lower(word[0]) == text[:1] else text[:1].upper()) + text[1:] if word[0].isupper() else text
