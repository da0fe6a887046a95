"""`learn pipeline` beside UDPipe 1 with its default options. Both learn from a treebank's training set and read the raw
text of its dev set, and the CoNLL 2018 script scores them. The dev sets guided our templates.

UDPipe takes many minutes to learn, so its model and time are kept in `.peers/udpipe`. Delete that to measure it again.
"""

import importlib.util
import io
import json
import sys
import tempfile
from pathlib import Path

from udtools import udeval

from benchmarks import corpora, harness

PEER = [sys.executable, Path(__file__).with_name("udpipe_peer.py")]
KEPT = harness.ROOT / ".peers" / "udpipe"
SCORES = {"Words": "words", "UPOS": "UPOS", "UFeats": "features", "Lemmas": "lemmas", "LAS": "LAS"}


def raw_text(gold):
    """Sentences run on, so that their ends must be found too."""
    lines = gold.read_text("utf-8").splitlines()
    return "".join(
        "\n\n" if line.startswith("# new") else f"{line[9:]} "
        for line in lines
        if line.startswith(("# new", "# text ="))
    )


def scored(gold, output):
    found = udeval.evaluate(
        *(udeval.load_conllu(io.StringIO(text), "", {}) for text in (gold.read_text("utf-8"), output.decode()))
    )
    return {name: 100 * found[name].f1 for name in SCORES}


def udpipe(language, training_set):
    """Its model, and the CPU seconds that it took to learn."""
    model, figures = KEPT / f"{language}.udpipe", KEPT / f"{language}.json"
    if not figures.exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        figures.write_text(json.dumps({"cpu": harness.on_one_core([*PEER, "train", training_set, model]).cpu}))
    return model, json.loads(figures.read_text())["cpu"]


def compared(language, folder):
    training_set, gold = corpora.data(f"ud-{language}/train.conllu.gz"), corpora.data(f"ud-{language}/dev.conllu")
    text, pack, title = folder / "dev.txt", folder / language, language.capitalize()
    text.write_text(raw_text(gold), "utf-8")
    learning = harness.run([*harness.COMMAND, "learn", "pipeline", training_set, "-o", pack], env=harness.ONE_THREAD)
    ours = scored(gold, harness.run([*harness.COMMAND, "run", pack, text, "--to", "conllu"]).output)
    model, seconds = udpipe(language, training_set)
    theirs = scored(gold, harness.run([*PEER, "run", model, text]).output)
    for name, shown in SCORES.items():
        figures = f"{ours[name]:.2f}", f"{theirs[name]:.2f}", ours[name] / theirs[name]
        yield harness.Result(f"{title}: {shown}", "F on raw dev text", "UDPipe", *figures, at_least=1)
    method = "CPU time of the whole command, with its trial on held-back sentences"
    yield harness.faster(f"{title}: learning", method, "UDPipe", learning.cpu, seconds, at_least=5)
    yield harness.Result(f"{title}: memory for learning", "peak", figure=learning.megabytes, unit=" MB", at_most=2000)


def benchmarks():
    if not importlib.util.find_spec("ufal"):
        yield harness.missing("`learn pipeline`", "UDPipe (`ufal.udpipe`)")
        return
    with tempfile.TemporaryDirectory() as folder:
        for language in ("welsh", "chinese"):
            yield from compared(language, Path(folder))


if __name__ == "__main__":
    harness.main(benchmarks)
