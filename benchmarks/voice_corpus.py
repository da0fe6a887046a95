"""Makes the recordings from which `en/voice` is cut: `python -m benchmarks.voice_corpus FOLDER`.

Piper's LJSpeech voice (the packages piper-tts and huggingface_hub) reads clauses of presidents' addresses that are
chosen for their diphones, and then words of the dictionary for the diphones that those lack.
"""

import gzip
import heapq
import re
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path

from benchmarks import corpora

VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
CLAUSES, WORDS, WORDS_A_LINE = 330, 480, 4


def dictionary():
    with gzip.open(corpora.data("cmudict/train.tsv.gz"), "rt", encoding="utf-8") as file:
        return dict(reversed([line.rstrip("\n").split("\t") for line in file]))


def diphones(text, sounds):
    """Vowels are told apart by whether they have stress."""
    phones = " ".join(sounds[word] for word in re.findall(r"[a-z']+", text.lower())).replace("2", "1").split()
    return set(pairwise(["SIL", *phones, "SIL"]))


def chosen(texts, sounds, count, seen):
    """Greedily, those with the most diphones for their length that have been seen the least."""
    held = {text: diphones(text, sounds) for text in texts}

    def loss(text):
        return -sum(0.4 ** seen[each] for each in held[text]) / (len(held[text]) + 3)

    heap = sorted((loss(text), text) for text in held)
    while count and heap:
        _, text = heapq.heappop(heap)
        if heap and loss(text) > heap[0][0]:
            heapq.heappush(heap, (loss(text), text))
            continue
        seen.update(held[text])
        count -= 1
        yield text


def prompts():
    sounds, seen, text = dictionary(), Counter(), " ".join(corpora.addresses())
    clauses = [
        clause
        for clause in map(str.strip, re.split(r"[.,;:?!]|--", text))
        if 5 <= len(clause.split()) <= 12 and all(word in sounds for word in clause.lower().split())
    ]
    lines = [f"{clause[0].upper()}{clause[1:]}." for clause in chosen(clauses, sounds, CLAUSES, seen)]
    plain = [word for word in set(re.findall(r"\b[a-z]{3,}\b", text)) if word in sounds]
    words = list(chosen(sorted(plain), sounds, WORDS, seen))
    return lines + [" ".join(words[at : at + WORDS_A_LINE]) + "." for at in range(0, len(words), WORDS_A_LINE)]


def main(folder):
    import numpy as np
    import onnxruntime
    import soundfile
    from huggingface_hub import hf_hub_download
    from piper import PiperVoice, SynthesisConfig

    onnxruntime.set_seed(0)
    model, settings = (hf_hub_download("rhasspy/piper-voices", name) for name in (VOICE, f"{VOICE}.json"))
    voice, manner = PiperVoice.load(model, settings), SynthesisConfig(length_scale=1.1, noise_w_scale=0.3)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    voice.session = onnxruntime.InferenceSession(model, options)
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / "list.tsv", "w", encoding="utf-8") as listing:
        print("file\ttext", file=listing)
        for number, text in enumerate(prompts()):
            samples = np.concatenate([chunk.audio_float_array for chunk in voice.synthesize(text, manner)])
            soundfile.write(folder / f"{number:03}.flac", 0.8 * np.pad(samples, 3000), voice.config.sample_rate)
            print(f"{number:03}.flac\t{text}", file=listing, flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
