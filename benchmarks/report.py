"""`make bench`: runs every benchmark in a process of its own, and writes docs/benchmarks.md."""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from benchmarks.harness import ROOT, Result
from ruleengine.files.writing import write_text

PAGE = """\
# Benchmarks

`make bench` writes this page. Each figure is a ratio to a peer that was measured in the same run, on {hardware}, with
{versions}. A ratio is "times as fast" unless its target is an upper bound.
On a shared machine times vary widely from run to run, so a figure near its target can fall on either side of it.

| Benchmark | Ours | Peer | Figure | Target | Method | Agreement |
| --- | --- | --- | --- | --- | --- | --- |
{rows}

## Running them

Set `RULEENGINE_DATA` to the folder of [corpora](development.md#corpora). One file runs alone as
`python -m benchmarks.bench_cascade`. A peer that is missing is reported as missing. The native ones are installed with:

```sh
apt-get install foma cg3
micromamba create -p .peers/spacy -c conda-forge spacy spacy-model-en_core_web_sm click
```
"""


def hardware():
    details = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    model = re.search(r"model name\s*: (.*)", details)
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{os.cpu_count()} cores ({model[1] if model else platform.machine()}) and {memory:.0f} GB"


def versions():
    found = [f"Python {platform.python_version()}"]
    for name in ("numpy", "NLTK", "spaCy", "PyStemmer"):
        try:
            found.append(f"{name} {version(name)}")
        except PackageNotFoundError:
            continue
    return ", ".join(found)


def row(result):
    figure = (
        "" if result.figure is None else f"{result.figure:,.0f}" if result.figure >= 100 else f"{result.figure:.3g}"
    )
    bounds = (("≥", result.at_least), ("≤", result.at_most))
    target = " ".join(f"{sign} {bound:g}{result.unit}" for sign, bound in bounds if bound is not None)
    target += " **missed**" if figure and not result.met else ""
    peer = ": ".join(filter(None, [result.peer, result.theirs]))
    cells = [result.name, result.ours, peer, figure and figure + result.unit, target, result.method, result.agreement]
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def main():
    rows, failed = [], []
    with tempfile.TemporaryDirectory() as cache:
        for path in sorted(Path(__file__).parent.glob("bench_*.py")):
            command = [sys.executable, "-m", f"benchmarks.{path.stem}", "--json"]
            environment = {**os.environ, "RULEENGINE_CACHE": cache}
            with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as process:
                for line in process.stdout:
                    rows.append(row(Result(**json.loads(line))))
                    print(rows[-1], flush=True)
            if process.returncode:
                failed.append(path.name)
                rows.append(row(Result(f"`{path.name}`", "not measured: the benchmark failed")))
    write_text(ROOT / "docs/benchmarks.md", PAGE.format(hardware=hardware(), versions=versions(), rows="\n".join(rows)))
    if failed:
        raise SystemExit("these benchmarks failed: " + ", ".join(failed))


if __name__ == "__main__":
    main()
