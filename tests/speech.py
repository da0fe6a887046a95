"""Recordings for tests: the course's spoken command, and a toy language whose phones are chords."""

import numpy as np
import soundfile

from tests.support import ROOT

LIGHT = ROOT / "rules/course/light.flac"  # "Turn on the light."
CHORDS = {"a": (700, 1200), "i": (300, 2400), "u": (350, 800), "m": (250, 1600), "s": (2000, 3200)}
WORDS = ("ami", "musa", "sim", "uma", "isu")


def chanted(words, random, rate=16000):
    """The samples, and when each word starts."""
    pieces, starts = [np.zeros(rate // 5)], []
    for word in words:
        starts.append(sum(map(len, pieces)) / rate)
        for letter in word:
            time = np.arange(int(rate * random.uniform(0.06, 0.12))) / rate
            pieces.append(
                sum(0.2 * np.sin(2 * np.pi * hertz * random.uniform(0.97, 1.03) * time) for hertz in CHORDS[letter])
            )
        pieces.append(np.zeros(rate // 8 * random.integers(2)))
    samples = np.concatenate([*pieces, np.zeros(rate // 5)])
    return samples + random.normal(0, 0.003, len(samples)), starts


def chanted_list(folder, name, count, seed, rate=16000):
    """Writes the recordings and their list. Gives its path, and each one's words and their starts."""
    random, rows, truth = np.random.default_rng(seed), ["file\ttext\n"], []
    for number in range(count):
        words = random.choice(WORDS, random.integers(2, 5)).tolist()
        samples, starts = chanted(words, random, rate)
        soundfile.write(folder / f"{name}{number}.wav", samples, rate)
        rows.append(f"{name}{number}.wav\t{' '.join(words)}\n")
        truth.append((words, starts))
    (folder / f"{name}.tsv").write_text("".join(rows))
    return folder / f"{name}.tsv", truth
