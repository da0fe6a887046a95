"""The hard cases of sentence_ends.txt, which the tests and the benchmark share."""

from pathlib import Path


def cases():
    """Each case's text and its sentences."""
    lines = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()
    marked = [line.replace("⏎", "\n") for line in lines if line and not line.startswith("#")]
    return [(line.replace(" ¦", "").replace("¦", ""), [part.strip() for part in line.split("¦")]) for line in marked]
