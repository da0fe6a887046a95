"""`make bench`: runs benchmarks, each in a process of its own, keeps their results, and writes docs/benchmarks.md.

Give topics (`pipeline lint`) to run only those, `headline` for the leading tables, or `page` to run none.
"""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from dataclasses import asdict
from datetime import date
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from benchmarks import page
from benchmarks.harness import ROOT, Result
from ruleengine.files.writing import write_text
from ruleengine.kernels import describe


def machine():
    details = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    model = re.search(r"model name\s*: (.*)", details)
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    found = [f"Python {platform.python_version()}"]
    for name in ("numpy", "NLTK", "spaCy"):
        try:
            found.append(f"{name} {version(name)}")
        except PackageNotFoundError:
            continue
    hardware = f"{os.cpu_count()} cores ({model[1] if model else platform.machine()}) and {memory:.0f} GB"
    return f"{hardware}, with {', '.join(found)} and {describe()}"


def measure(topic, cache):
    """Whether it ran to the end. A failure is kept as a row, so that no old figure stands in for it."""
    command, results = [sys.executable, "-m", f"benchmarks.bench_{topic}", "--json"], []
    environment = {**os.environ, "RULEENGINE_CACHE": cache}
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            results.append(Result(**json.loads(line)))
            print(page.row(results[-1]), flush=True)
    if process.returncode:
        results.append(Result(f"`bench_{topic}.py`", "not measured: the benchmark failed"))
    kept = {"date": date.today().isoformat(), "machine": machine(), "results": list(map(asdict, results))}
    write_text(page.RESULTS / f"{topic}.json", json.dumps(kept, indent=1, ensure_ascii=False) + "\n")
    return not process.returncode


def main(names):
    groups = {"headline": page.HEADLINE, "page": ()} | {topic: [topic] for topic in page.topics()}
    if unknown := [name for name in names if name not in groups]:
        raise SystemExit(f"there is no benchmark named {unknown[0]}; choose from {', '.join(groups)}")
    chosen = dict.fromkeys(topic for name in names or page.topics() for topic in groups[name])
    with tempfile.TemporaryDirectory() as cache:
        failed = [topic for topic in chosen if not measure(topic, cache)]
    write_text(ROOT / "docs/benchmarks.md", page.text())
    if failed:
        raise SystemExit("these benchmarks failed: " + ", ".join(failed))


if __name__ == "__main__":
    main(sys.argv[1:])
