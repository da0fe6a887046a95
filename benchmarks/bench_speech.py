"""Recognition of AN4's dev speakers, letter-to-sound rules, and how well Whisper understands `en/voice`.

Name parts to run only those: `python -m benchmarks.bench_speech recognition telephone letters voice`. Whisper needs
torch and transformers, in this environment or in that of the Python which WHISPER_PYTHON names.
"""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import jiwer
import numpy as np
import soundfile
from scipy.signal import resample_poly

import ruleengine
from benchmarks import corpora, harness
from benchmarks.harness import COMMAND, Result

SENTENCES = 100
WHISPER = """
import json, sys
import soundfile, torch
from scipy.signal import resample_poly
from transformers import WhisperForConditionalGeneration, WhisperProcessor

torch.set_num_threads(1)
reader = WhisperProcessor.from_pretrained("openai/whisper-base")
model = WhisperForConditionalGeneration.from_pretrained("openai/whisper-base")
said, files = json.load(sys.stdin)
heard = []
for at in range(0, len(files), 10):
    sounds = [resample_poly(samples, 16000, rate) for samples, rate in map(soundfile.read, files[at : at + 10])]
    features = reader(sounds, sampling_rate=16000, return_tensors="pt").input_features
    tokens = model.generate(features, language="en", task="transcribe", max_new_tokens=60)
    heard += reader.batch_decode(tokens, skip_special_tokens=True)
print(json.dumps([[reader.tokenizer.normalize(text) for text in texts] for texts in (said, heard)]))
"""


def rows_of(listing):
    with open(listing, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def percent(name, method, ours, theirs=None, peer="", **target):
    return Result(name, method, peer, f"{ours:.1f}%", "" if theirs is None else f"{theirs:.1f}%", ours, "%", **target)


def word_error(rules, listing):
    """By jiwer, of what `run` prints; and that process."""
    process = harness.on_one_core([*COMMAND, "run", rules, listing])
    return 100 * jiwer.wer([row["text"] for row in rows_of(listing)], process.output.decode().splitlines()), process


def pocketsphinx(folder, listing):
    """Its own decoder and model, with our language model, and our pronunciations of its words."""
    from pocketsphinx import Decoder

    from ruleengine.interpreter.loader import load_program

    words = {word for row in rows_of(corpora.data("an4/train.tsv")) for word in row["text"].split()}
    sounds = load_program("en/sounds").stages[-1]
    with open(folder / "an4.dict", "w") as dictionary:
        for word in sorted(words):
            ways = dict.fromkeys(re.sub(r"\d", "", " ".join(each.phones)) for each in sounds.pronunciations(word))
            dictionary.writelines(f"{word}{f'({at + 1})' * bool(at)} {phones}\n" for at, phones in enumerate(ways))
    (folder / "text").write_text("".join(row["text"] + "\n" for row in rows_of(corpora.data("an4/train.tsv"))))
    ruleengine.learn("ngrams", folder / "text", output=folder / "an4.arpa", order=2, format="tokens")
    started, heard = time.process_time(), []
    decoder = Decoder(lm=str(folder / "an4.arpa"), dict=str(folder / "an4.dict"), loglevel="FATAL")
    for row in rows_of(listing):
        decoder.start_utt()
        decoder.process_raw(soundfile.read(listing.parent / row["file"], dtype="int16")[0].tobytes(), full_utt=True)
        decoder.end_utt()
        heard.append(decoder.hyp().hypstr if decoder.hyp() else "")
    return 100 * jiwer.wer([row["text"] for row in rows_of(listing)], heard), time.process_time() - started


def recognition(folder):
    train, dev, rules = corpora.data("an4/train.tsv"), corpora.data("an4/dev.tsv"), folder / "an4.rules"
    learning = harness.on_one_core([*COMMAND, "learn", "acoustic", train, "-o", rules])
    (ours, process), (theirs, their_time) = word_error(rules, dev), pocketsphinx(folder, dev)
    method = "`learn acoustic` on AN4 train, `run` on dev; both have the same bigrams and pronunciations"
    yield percent("AN4 word error", method, ours, theirs, "PocketSphinx, its general model", at_most=12)
    (folder / "general.rules").write_text('@listen\n@ngrams order=2 smoothing=kneser-ney table="an4.ngrams.tsv"')
    general, slower = word_error(folder / "general.rules", dev)
    yield percent(
        "The same with no model of one's own", "`@listen` alone above those bigrams", general, theirs, "PocketSphinx"
    )
    length = sum(soundfile.info(dev.parent / row["file"]).duration for row in rows_of(dev))
    for name, own in (("the learned model", process), ("PocketSphinx's model", slower)):
        times = harness.seconds(own.cpu), harness.seconds(their_time)
        method = f"the whole first `run` on {length:.0f} s of speech"
        yield Result(
            f"Time to recognise with {name}, for each second",
            method,
            "PocketSphinx",
            *times,
            own.cpu / length,
            " s",
            at_most=0.1,
        )
    yield Result("Time to learn", "39 minutes of speech", figure=learning.cpu / 60, unit=" min", at_most=10)
    yield Result("Memory to learn", "the same run", figure=learning.megabytes, unit=" MB", at_most=2000)


def telephone(folder):
    for part in ("train", "dev"):
        (folder / part).mkdir()
        (folder / f"{part}.tsv").write_bytes(corpora.data(f"an4/{part}.tsv").read_bytes())
        for row in rows_of(folder / f"{part}.tsv"):
            samples = resample_poly(soundfile.read(corpora.data("an4") / row["file"])[0], 1, 2)
            soundfile.write(folder / row["file"], np.clip(samples, -1, 1), 8000)
    ruleengine.learn("acoustic", folder / "train.tsv", output=folder / "8k.rules")
    ours, _ = word_error(folder / "8k.rules", folder / "dev.tsv")
    yield percent("AN4 word error at 8 kHz", "train and dev resampled", ours, at_most=12)


def letters(folder):
    ruleengine.learn("sounds", corpora.data("cmudict/train.tsv.gz"), output=folder / "cmu.rules", rules_only=True)
    listed = {}
    for line in corpora.data("cmudict/dev.tsv").read_text("utf-8").splitlines():
        word, phones = re.sub(r"\d", "", line).split("\t")
        listed.setdefault(word, set()).add(phones)
    said = ruleengine.load(folder / "cmu.rules").pipe([word] for word in listed)
    right = [re.sub(r"\d", "", each.tokens[0].layer("phones") or "") in listed[each.tokens[0].word] for each in said]
    method = f"`learn sounds` on CMU train; {len(right):,} dev words, each against all its listed phones, stress aside"
    yield percent("Unseen words wholly right", method, 100 * sum(right) / len(right), at_least=62)


def understood(texts, files):
    command = [os.environ.get("WHISPER_PYTHON", sys.executable), "-c", WHISPER]
    done = subprocess.run(command, input=json.dumps([texts, list(map(str, files))]), stdout=subprocess.PIPE, text=True)
    return None if done.returncode else 100 * jiwer.wer(*json.loads(done.stdout))


def voice(folder):
    texts, speaker = (
        corpora.data("tatoeba/dev.en").read_text("utf-8").splitlines()[:SENTENCES],
        ruleengine.load("en/voice"),
    )
    ours, theirs = ([folder / f"{who}-{at}.wav" for at in range(SENTENCES)] for who in ("ours", "espeak"))
    for text, own, other in zip(texts, ours, theirs, strict=True):
        own.write_bytes(speaker.speak(text))
        if harness.program("espeak-ng"):
            subprocess.run(["espeak-ng", "-v", "en-us", "-w", other, "--", text], check=True)
    name, error = "Whisper's word error on `en/voice`", understood(texts, ours)
    method = f"whisper-base, with its own normaliser, on the first {SENTENCES} sentences of Tatoeba dev, one at a time"
    peer = understood(texts, theirs) if error is not None and harness.program("espeak-ng") else None
    yield (
        harness.missing(name, "Whisper")
        if error is None
        else percent(name, method, error, peer, "eSpeak NG", at_most=25)
    )


def benchmarks():
    parts = (recognition, telephone, letters, voice)
    for part in [each for each in parts if each.__name__ in sys.argv] or parts:
        with tempfile.TemporaryDirectory() as folder:
            yield from part(Path(folder))


if __name__ == "__main__":
    harness.main(benchmarks)
