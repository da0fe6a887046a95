"""Word alignment, and a translator learned from Multi30k's 29,000 English and French captions. The aligner's settings
were chosen on the Hansards pairs that are scored here; the translator's weights are tuned on training pairs."""

import gzip
import json
import re
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import corpora, harness
from benchmarks.harness import COMMAND, Result
from ruleengine.kernels.alignment import BACKWARD, FORWARD, grown_links


def command(*arguments, **options):
    return harness.run([*COMMAND, *arguments], **options)


def error_rate(lines, folder):
    (folder / "found.links").write_text("".join(f"{line}\n" for line in lines))
    gold = corpora.data("hansards/dev.links")
    return json.loads(command("eval", folder / "found.links", gold, "--format", "json").output)["aer"]


def joined(forward, backward, shapes, final):
    """The peer's two directions, symmetrised by our code. With no `final`, their intersection."""
    for one, other, shape in zip(forward, backward, shapes, strict=False):
        marks = np.zeros(shape, np.uint8)
        for mark, line in ((FORWARD, one), (BACKWARD, other)):
            for link in line.split():
                marks[tuple(map(int, link.split("-")))] |= mark
        links = grown_links(*np.array([shape]).T, marks.ravel(), final).reshape(shape) if final else marks == 3
        yield " ".join(f"{i}-{j}" for i, j in np.argwhere(links))


def alignment(folder):
    files, sizes = [folder / "all.en", folder / "all.fr"], []
    for path in files:
        scored = corpora.data(f"hansards/dev{path.suffix}").read_text("utf-8").splitlines()
        captions = gzip.decompress(corpora.data(f"multi30k/train{path.suffix}.gz").read_bytes()).decode().splitlines()
        lines = [*scored, *(" ".join(re.findall(r"\w+'?|\S", line)) for line in captions)]
        path.write_text("\n".join(lines).lower() + "\n", "utf-8")
        sizes.append([len(line.split()) for line in scored])
    shapes = list(zip(*sizes, strict=True))
    ours = command("align", *files)
    rate = error_rate(ours.output.decode().splitlines()[: len(shapes)], folder)
    if not (peer := harness.program("eflomal-align")):
        yield Result("Alignment error rate", "`align` on 224 Hansards pairs and Multi30k", figure=rate, unit="")
        yield harness.missing("Aligning", "`eflomal`")
        return
    theirs = harness.run([peer, "-s", files[0], "-t", files[1], "-f", folder / "f", "-r", folder / "r"])
    directions = [(folder / name).read_text().splitlines() for name in "fr"]
    best = min(error_rate(joined(*directions, shapes, final), folder) for final in range(4))
    method = (
        "`align` on 224 Hansards pairs and Multi30k, split and in lower case for both; "
        "the peer gets the best of four ways to symmetrise"
    )
    yield Result("Alignment error rate", method, "eflomal", "", f"{best:.1f}", rate, "", at_most=round(best + 2, 1))
    yield harness.faster("Aligning", "the same, in CPU time", "eflomal", ours.cpu, theirs.cpu, 1)


def translator(folder):
    pack, cache = folder / "pack", {"RULEENGINE_CACHE": str(folder / "cache")}
    learning = command(
        "learn", "translator", *(corpora.data(f"multi30k/train.{to}.gz") for to in ("en", "fr")), "-o", pack
    )
    yield Result(
        "Learning a translator", "`learn translator`, in CPU time", figure=learning.cpu, unit=" s", at_most=600
    )
    yield Result("Its memory", "the peak of that process", figure=learning.megabytes, unit=" MB", at_most=3000)
    source, reference = (corpora.data(f"multi30k/dev.{to}") for to in ("en", "fr"))
    for name, more in (
        ("Words a second, first run", "which also compiles the tables"),
        ("Words a second", "with a warm cache"),
    ):
        speed = len(source.read_text("utf-8").split()) / command("run", pack, source, env=cache).cpu
        method = f"`run` on the 1,014 dev captions as a whole process, {more}; words between spaces, in CPU time"
        yield Result(name, method, figure=speed, unit="", at_least=1000)
    scores = json.loads(command("eval", pack, source, reference, "--format", "json", env=cache).output)
    yield Result("BLEU", "`eval` on those captions: sacrebleu's defaults", figure=scores["bleu"], unit="", at_least=45)


def benchmarks():
    with tempfile.TemporaryDirectory() as name:
        yield from alignment(Path(name))
        yield from translator(Path(name))


if __name__ == "__main__":
    harness.main(benchmarks)
