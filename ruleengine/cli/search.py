"""`ruleengine search`."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TextIO

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter, say, show

if TYPE_CHECKING:
    from ruleengine.counting.searching import Found
    from ruleengine.formats.reading import Input
    from ruleengine.interpreter.program import Program
    from ruleengine.model.diagnostics import Diagnostic

_BEFORE_PATTERN = "match = "
# A bracket opens a tree unless attributes follow it, as in trees.lark.
_TREE = re.compile(r"""\s*\[(?!\s*(?:\]|[+-]\w|(?:[^\s,\[\]="']+(?:\[\w+\])?|"[^"]*"|'[^']*')\s*!?=))""")
_RELATION = re.compile(r"\w:\s|\brel\s*!?=")
_PHRASE_LABEL = re.compile(r"(?<![\w?\"'])(?:(?:WH)?(?:[NVP]|AD[JV])P|S(?:BARQ?|INV|Q)?|QP|ROOT|label)\b")


@click.command("search")
@click.argument("arguments", nargs=-1, metavar="PATTERN [CORPUS]...", callback=options.as_typed)
@options.text_option
@click.option("--rules", help="A pipeline to run first, for its tags and trees.")
@click.option("--on", type=click.Choice(["sequence", "deps", "phrases"]), help="What the pattern is matched against.")
@click.option(
    "--trees",
    "faults",
    multiple=True,
    type=click.Choice(["cyclic", "disconnected", "non-projective"]),
    help="Find such trees, in place of a pattern; may be repeated.",
)
@options.view_option
@click.option("--concordance", is_flag=True, help="Print each match in its context, with its place.")
@click.option("--count-by", metavar="A,B", help="Count the matches by these: lemma, CAPTURE or CAPTURE.lemma.")
@click.option("-o", "--output", type=click.Path(dir_okay=False), help="Write a file; its extension picks the view.")
@options.reading_options
@options.worker_options
@options.limit_option
def command(
    arguments: Sequence[str],
    rules: str | None,
    on: str | None,
    faults: tuple[str, ...],
    view: str | None,
    concordance: bool,
    count_by: str | None,
    output: str | None,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Print the sentences of CORPUS that match PATTERN: a run of words, a dependency tree or a phrase tree.

    \b
    ruleengine search 'ADJ+ [lemma=idea]' corpus.conllu --concordance
    ruleengine search '[give, iobj: ?who, ...]' corpus.conllu --count-by who.lemma
    ruleengine search '[NP, NP, >> SBAR]' corpus.ptb --to tree
    """
    from ruleengine.counting import searching
    from ruleengine.formats.views import view_for_path
    from ruleengine.parallel.mapping import Workers, map_batches
    from ruleengine.parallel.printing import Account, Printing, print_stream

    if not faults and not (arguments and arguments[0].strip()):
        raise click.UsageError("give a pattern, or --trees")
    if sum([view is not None, concordance, count_by is not None]) > 1:
        raise click.UsageError("choose one of --to, --concordance and --count-by")
    sources, workers = options.sources_of(arguments[0 if faults else 1 :], **reading), Workers(jobs, scheduler)
    if faults:
        program, query = corpora.load_or_split(rules, limits), searching.Query(faults=faults)
        sources = [replace(source, keep_cycles=not rules) for source in sources]
    else:
        on = on or _layer_for(arguments[0], sources)
        program, query = _program(arguments[0], on, rules, limits), searching.Query(on == "deps")
    totals: Counter[str] = Counter()

    def note(found: Account | Found) -> None:
        reporter.report(found.problems)
        totals.update(found.tally)

    with Reporter(progress=False) as reporter, _opened(output, program, sources) as stream:
        if concordance:
            for found in map_batches(program, sources, workers, searching.concordance, query):
                note(found)
                stream.writelines(line + "\n" for line in found.lines)
        elif count_by is not None:
            counts: Counter[tuple[str, ...]] = Counter()
            for found in map_batches(
                program, sources, workers, searching.count_matches, query, _keys(count_by, program)
            ):
                note(found)
                counts.update(found.counts)
            _print_counts(counts, count_by, stream)
        else:
            printing = Printing(view or (output and view_for_path(output)) or "tokens", narrow=query.narrow)
            print_stream(program, sources, workers, printing, stream, note)
    sys.stdout.flush()
    matches, sentences = totals[searching.MATCHES], totals[searching.SENTENCES]
    say(f"{matches:,} match{'es' * (matches != 1)} in {sentences:,} sentence{'s' * (sentences != 1)}")
    corpora.finish(reporter)


def _layer_for(pattern: str, sources: Sequence[Input]) -> str:
    from ruleengine.registry import REGISTRY

    if not _TREE.match(pattern):
        return "sequence"
    formats = {source.format or REGISTRY.readers.for_path(source.path or "") for source in sources}
    return (
        "phrases" if not _RELATION.search(pattern) and ("ptb" in formats or _PHRASE_LABEL.search(pattern)) else "deps"
    )


def _program(pattern: str, on: str, rules: str | None, limits: Mapping[str, int]) -> Program:
    """The pattern becomes a section's only rule. Findings about it point into the pattern as it was typed."""
    from ruleengine.counting.searching import PATTERN
    from ruleengine.interpreter.loader import load_text
    from ruleengine.model.diagnostics import RulesError

    pattern, above = " ".join(pattern.splitlines()), f"{corpora.including(rules, None)}@extract on={on}\n"
    program = load_text(above + _BEFORE_PATTERN + pattern, PATTERN, limits=limits)

    def placed(found: Diagnostic) -> Diagnostic:
        span, shift = found.span, len(_BEFORE_PATTERN)
        if span.file != PATTERN or span.line != above.count("\n") + 1:
            return found
        span = span._replace(line=1, end_line=1, column=max(span.column - shift, 1), end_column=span.end_column - shift)
        return found._replace(span=span, source_line=pattern)

    findings = list(map(placed, program.diagnostics))
    if not program.is_sound:
        raise RulesError(found for found in findings if found.severity == "error")
    show(findings)
    return program


@contextmanager
def _opened(output: str | None, program: Program, sources: Sequence[Input]) -> Iterator[TextIO]:
    from ruleengine.files.writing import atomic_write

    inputs = [*program.paths.values(), *(source.path for source in sources if source.path)]
    with nullcontext(sys.stdout) if output in (None, "-") else atomic_write(str(output), inputs=inputs) as stream:
        yield stream


def _keys(written: str, program: Program) -> list[tuple[str, str]]:
    captures = (program.signatures[-1].values.get("capture") if program.signatures else None) or frozenset()
    keys = []
    for key in written.replace(",", " ").split() or ["word"]:
        first, dot, rest = key.lstrip("?").partition(".")
        if first not in captures and (key[0] == "?" or (dot and first != "misc")):
            known = f"; it has {', '.join(sorted(captures))}" if captures else ""
            raise click.UsageError(f"--count-by: the pattern has no capture named {first}{known}")
        keys.append((first, rest) if first in captures else ("", key))
    return keys


def _print_counts(counts: Counter[tuple[str, ...]], written: str, stream: TextIO) -> None:
    from ruleengine.counting.searching import ABSENT
    from ruleengine.model.terminal import printable

    for key, times in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        stream.write("\t".join([str(times), *map(printable, key)]) + "\n")
    for name, values in zip(written.replace(",", " ").split(), zip(*counts, strict=True), strict=False):
        if set(" ".join(values).split()) == {ABSENT}:
            say(f"notice[absent]: no match has a value for {name}")
