"""The cost of a larger dictionary in @transfer."""

import tempfile
from collections import Counter
from pathlib import Path

from benchmarks import corpora, harness
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.running import run_batch
from ruleengine.model.batch import Batch


def with_dictionary(folder, words, size):
    entries = [*words, *(f"unused{number}" for number in range(size - len(words)))]
    (folder / f"{size}.tsv").write_text("".join(f"{word}\tx{at}\n" for at, word in enumerate(entries)), "utf-8")
    (folder / f"{size}.rules").write_text(f'@transfer table="{size}.tsv"')
    return load_program(folder / f"{size}.rules").checked()


def benchmarks():
    sentences = [[word for word, _ in sentence] for sentence in corpora.ewt("dev")]
    counts = Counter(word for sentence in sentences for word in sentence if word.islower())
    times, outputs = {50: [], 50_000: []}, {}
    with tempfile.TemporaryDirectory() as folder:
        programs = {
            size: with_dictionary(Path(folder), [word for word, _ in counts.most_common(50)], size) for size in times
        }
        for _ in range(7):
            for size, program in programs.items():
                time, batch = harness.timed(lambda p=program: run_batch(p, Batch.of_words(sentences)), repeats=1)
                times[size].append(time)
                outputs[size] = batch.translation.column("form").tolist()
    method = "EWT dev, once loaded; both dictionaries translate the same 50 commonest words"
    name = "@transfer with 50,000 entries: time per word"
    result = harness.slower(name, method, "50 entries", min(times[50_000]), min(times[50]), at_most=1.2)
    result.agreement = harness.same(outputs[50], outputs[50_000])
    yield result


if __name__ == "__main__":
    harness.main(benchmarks)
