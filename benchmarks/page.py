"""Makes the text of docs/benchmarks.md from the results that were kept."""

import ast
import json
from pathlib import Path

from benchmarks.harness import Result

FOLDER = Path(__file__).parent
RESULTS = FOLDER / "results"
HEADLINE = ("pipeline", "morphology", "grammars", "translation", "jobs")

PAGE = """\
# Benchmarks

How fast the commands are beside other tools that do the same job. Higher is better. Both sides are whole processes on
one core, with their rules or models compiled beforehand, unless the method says otherwise. The text is that of the
addresses: speeches of United States presidents, in which nothing is repeated and on which nothing was trained.

| Job | Peer | Times as fast | Target |
| --- | --- | --- | --- |
{speeds}

These have a ceiling instead.

| Cost | Figure | Target |
| --- | --- | --- |
{costs}

## How those were measured

{methods}

{others}

## Running them

`make bench` runs every benchmark and writes this page. `make bench ONLY=headline` runs those of the first two tables,
and `make bench ONLY="lint formats"` the files `benchmarks/bench_lint.py` and `bench_formats.py`; the other rows stay as
`benchmarks/results/` has them. Set `RULEENGINE_DATA` to the folder of [corpora](development.md#corpora).

Each ratio is to a peer that was measured in the same run. Times are CPU times unless the method says otherwise. On a
shared machine they vary widely, so a figure near its target can fall on either side of it.

A peer that is missing is reported as missing. Release 0.1.0 is taken from the repository's history, and the native
peers are installed with:

```sh
apt-get install foma cg3
micromamba create -p .peers/spacy -c conda-forge spacy spacy-model-en_core_web_sm click
```
"""


def topics():
    return sorted(path.stem.removeprefix("bench_") for path in FOLDER.glob("bench_*.py"))


def kept(topic):
    """The results of a topic, and when and where they were measured."""
    if not (path := RESULTS / f"{topic}.json").exists():
        return [], ""
    stored = json.loads(path.read_text("utf-8"))
    return [Result(**each) for each in stored["results"]], f"Measured on {stored['date']}, on {stored['machine']}."


def line(*cells):
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def figure(result):
    if result.figure is None:
        return ""
    return (f"{result.figure:,.0f}" if result.figure >= 100 else f"{result.figure:.3g}") + result.unit


def target(result):
    bounds = (("≥", result.at_least), ("≤", result.at_most))
    text = " ".join(f"{sign} {bound:g}{result.unit}" for sign, bound in bounds if bound is not None)
    return text + (" **missed**" if result.figure is not None and not result.met else "")


def row(result):
    peer = ": ".join(filter(None, [result.peer, result.theirs]))
    return line(result.name, result.ours, peer, figure(result), target(result), result.method, result.agreement)


def method(result):
    times = f" {result.ours} against {result.theirs}." if result.theirs else ""
    agreement = f" Agreement: {result.agreement}." if result.agreement else ""
    return f"- **{result.name}**: {result.method}.{times}{agreement}"


def section(topic):
    results, measured = kept(topic)
    about = ast.get_docstring(ast.parse((FOLDER / f"bench_{topic}.py").read_text("utf-8"))).partition("\n\n")[0]
    parts = [f"## {topic.replace('_', ' ').capitalize()}", about]
    if results:
        head = line("Benchmark", "Ours", "Peer", "Figure", "Target", "Method", "Agreement")
        parts.append("\n".join([head, line(*["---"] * 7), *map(row, results)]))
    if (FOLDER.parent / f"docs/{topic}.svg").exists():
        parts.append(f"![A plot of the results]({topic}.svg)")
    return "\n\n".join([*parts, measured or f"Not measured yet: `make bench ONLY={topic}`."])


def text():
    results = [result for topic in HEADLINE for result in kept(topic)[0]]
    speeds = [line(r.name, r.peer, figure(r) or r.method, target(r)) for r in results if r.at_most is None]
    costs = [line(r.name, figure(r), target(r)) for r in results if r.at_most is not None]
    measured = " ".join(dict.fromkeys(kept(topic)[1] for topic in HEADLINE)).strip()
    return PAGE.format(
        speeds="\n".join(speeds),
        costs="\n".join(costs),
        methods="\n".join([*map(method, results), "", measured]),
        others="\n\n".join(section(topic) for topic in topics() if topic not in HEADLINE),
    )
