import json
import shutil
from pathlib import Path

import jiwer
import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from scipy.signal import resample_poly

import ruleengine
from ruleengine.evaluation.word_errors import word_errors
from ruleengine.formats.readers.audio import utterances
from tests.speech import LIGHT
from tests.support import errors, invoke

SOUNDS = "@sounds\nturn : T ER N; on : AA N; off : AO F; the : DH AH; light : L AY T; radio : R EY D IY OW\n"
GRAMMAR = "@cfg\nS = turn STATE the THING ;\nSTATE = on | off ;\nTHING = light | radio ;\n"
SAID = "turn on the light"
SAMPLES = soundfile.read(LIGHT)[0]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("r.rules").write_text(f"{SOUNDS}@listen\n{GRAMMAR}")
    shutil.copy(LIGHT, "light.flac")


def run(*arguments, **options):
    return invoke("run", "r.rules", *arguments, **options)


def tier(path, number):
    grid = parselmouth.read(str(path))
    labels = (
        call(grid, "Get label of interval", number, at + 1)
        for at in range(call(grid, "Get number of intervals", number))
    )
    return " ".join(filter(None, labels))


def test_every_usual_file_gives_the_same_words():
    high = resample_poly(SAMPLES, 441, 160)
    soundfile.write("stereo.WAV", np.column_stack([high, high / 2]), 44100, "PCM_24")
    soundfile.write("quiet.wav", SAMPLES / 100, 16000, "FLOAT")
    soundfile.write("lossy.ogg", resample_poly(SAMPLES, 3, 1), 48000)
    piped = bytearray(Path("quiet.wav").read_bytes())
    piped[piped.index(b"data") + 4 : piped.index(b"data") + 8] = b"\xff" * 4
    result = run("stereo.WAV", "quiet.wav", "lossy.ogg", "-", "--to", "tokens", input=bytes(piped))
    assert (result.stdout, result.stderr) == (f"{SAID}\n" * 4, "")


def test_a_bad_file_is_named_and_the_others_still_run():
    for ending in ("wav", "flac", "ogg"):
        soundfile.write(f"whole.{ending}", np.tile(SAMPLES, 4), 16000)
        Path(f"cut.{ending}").write_bytes((whole := Path(f"whole.{ending}").read_bytes())[: len(whole) * 3 // 4])
    soundfile.write("silent.wav", np.full(16000, 0.2), 16000)
    soundfile.write("none.wav", np.zeros(0), 16000)
    Path("empty.wav").touch()
    Path("words.wav").write_text("not sound")
    causes = dict.fromkeys(("cut.wav", "cut.flac", "cut.ogg"), "cut off") | {
        "silent.wav": "silent",
        "none.wav": "empty",
    }
    causes |= {"empty.wav": "empty", "words.wav": "not a recording", "lost.wav": "no such file"}
    result = run(*causes, "light.flac", "--to", "tokens")
    assert (result.exit_code, result.stdout) == (1, f"{SAID}\n")
    lines = dict(line.split(": error[bad-input]: ") for line in result.stderr.splitlines() if "error" in line)
    assert list(lines) == list(causes) and all(cause in lines[name] for name, cause in causes.items())
    assert "put @listen" in invoke("run", "starter", "light.flac").stderr


def test_other_speech_and_noise_are_rejected():
    soundfile.write("noise.wav", np.random.default_rng(0).normal(0, 0.05, 24000), 16000)
    assert "notice[rejected]" in run("noise.wav").stderr and run("noise.wav", "--strict").exit_code == 1
    Path("r.rules").write_text(f"{SOUNDS}@listen\n@cfg\nS = radio off")
    result = run("light.flac", "--to", "tokens")
    assert result.stdout == "\n" and 'the nearest, "radio off"' in result.stderr
    assert "was rejected" in invoke("explain", "r.rules", "light.flac").stdout
    Path("r.rules").write_text(f"{SOUNDS}@listen tolerance=none\n@cfg\nS = radio off")
    assert run("light.flac", "--to", "tokens").stdout == "radio off\n"


def test_a_changed_grammar_or_pronunciation_is_not_served_from_the_cache():
    assert run("light.flac", "--until", "listen").stdout == f"{SAID}\n"
    Path("r.rules").write_text(f"{SOUNDS}@listen\n{GRAMMAR.replace('light', 'lite')}@sounds\nlite : L AY T")
    assert run("light.flac", "--until", "listen").stdout == "turn on the lite\n"
    Path("r.rules").write_text(f"{SOUNDS}@listen\n{GRAMMAR.replace('light', 'lite')}@sounds\nlite : L AY Q")
    assert "never heard: lite" in run("light.flac").stderr


def test_ngrams_listen_and_later_stages_explain_themselves():
    rules = f"{SOUNDS}@listen\n@ngrams order=2 smoothing=kneser-ney\n<s> turn off the light . </s>\n<s> radio on </s>\n"
    assert str(*ruleengine.loads(rules).listen(LIGHT.read_bytes())).removesuffix(" .") == SAID
    Path("r.rules").write_text(
        f"{SOUNDS}@listen\n@lexicon\nturn : V\non off : P\nthe : D\nlight radio : N\n@cfg\nS -> V P D N"
    )
    text = invoke("explain", "r.rules", "light.flac").stdout
    assert "(S (V turn) (P on) (D the) (N light))" in text and "r.rules:2  light : L AY T" in text
    page = invoke("explain", "r.rules", "light.flac", "--format", "html").stdout
    assert all(f'aria-label="{title}"' in page for title in ("Waveform", "Spectrogram", "Pitch", "Features", "Path"))


def test_a_long_recording_is_cut_at_its_pauses():
    soundfile.write("long.flac", np.concatenate([np.pad(SAMPLES, (0, 16000 * 15))] * 2), 16000)
    saved = run("long.flac", "--to", "jsonl").stdout
    first, second = (json.loads(line)["hearing"]["words"][-1] for line in saved.splitlines())
    assert (second["label"], second["start"] - first["start"]) == (
        "light",
        pytest.approx(15 + len(SAMPLES) / 16000, abs=0.03),
    )
    assert run("--from", "jsonl", "--to", "tokens", input=saved).stdout == f"{SAID}\n" * 2
    assert run("long.flac", "-o", "long.TextGrid").exit_code == 0 and tier("long.TextGrid", 1) == f"{SAID} {SAID}"
    Path("long.txt").write_text(SAID)
    assert "limit utterance-seconds" in run("long.flac", "--to", "textgrid", "--limit", "utterance-seconds=20").stderr


def test_an_hour_without_a_pause_is_cut_with_nothing_lost():
    pieces = np.array(list(utterances(np.random.default_rng(0).uniform(-50, -10, 360_000))))
    assert np.diff(pieces).max() <= 3000 and (pieces[1:, 0] == pieces[:-1, 1]).all() and pieces[-1, 1] == 360_000


def test_transcripts_are_aligned_but_never_given_to_the_recogniser():
    rows = 'Speaker;File;Text\r\nann;light.flac;"Turn off, the light!"\r\nann;lost.wav;on\r\nbo;light.flac;turn it\r\n'
    Path("list.csv").write_text(rows, "utf-8-sig")
    assert run("list.csv", "--to", "tokens").stdout == f"{SAID}\n" * 2
    result = run("list.csv", "--to", "textgrid", "-o", "grids/")
    assert "line 3 of list.csv" in result.stderr and "it has no pronunciation" in result.stderr
    assert [tier("grids/light.TextGrid", at) for at in (1, 2)] == ["Turn off the light", "T ER N AO F DH AH L AY T"]
    assert "there already" in run("list.csv", "--to", "textgrid", "-o", "grids/").stderr
    assert run("list.csv", "-o", "all.TextGrid").exit_code == 2 and not Path("all.TextGrid").exists()


def test_word_error_agrees_with_jiwer():
    texts = [SAID, "turn off the big light", "on light", "a b c d e f"]
    Path("list.tsv").write_text("file\ttext\n" + "".join(f"light.flac\t{text.title()}.\n" for text in texts))
    assert ruleengine.evaluate("r.rules", "list.tsv") == {"wer": round(100 * jiwer.wer(texts, [SAID] * 4), 4)}
    random = np.random.default_rng(0)
    for _ in range(50):
        said, heard = (random.choice(list("abc"), random.integers(least, 8)).tolist() for least in (1, 0))
        assert sum(word_errors(said, heard)) / len(said) == pytest.approx(jiwer.wer(" ".join(said), " ".join(heard)))


def test_warping_prefers_the_same_words_at_another_speed():
    soundfile.write("slow.wav", np.pad(SAMPLES, 9000), 15000)
    soundfile.write("back.wav", SAMPLES[::-1], 16000)
    same, slow, back = (
        float(invoke("similar", "light.flac", other).stdout.split()[0])
        for other in ("light.flac", "slow.wav", "back.wav")
    )
    assert same == 1 > slow > back


def test_the_table_of_features_has_a_row_a_frame():
    header, *rows = (line.split("\t") for line in run("light.flac", "--to", "features").stdout.splitlines())
    assert len(rows) == (len(SAMPLES) - 400) // 160 + 1 and {len(row) for row in rows} == {len(header)}
    assert 150 < float(rows[45][header.index("pitch")]) < 300


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("@listen beam=wide", "beam cannot be wide"),
        ("@listen\nS -> a", "no rules of its own"),
        ('@listen model="r.rules"', "no row of an acoustic model"),
        ("@listen\n@ngrams unit=letters\n<s> a </s>", "counts letters"),
    ],
)
def test_mistakes_are_named(rules, message):
    assert message in errors(rules)[0].message


def test_a_network_and_its_search_meet_their_limits():
    assert "limit network-size" in run("light.flac", "--limit", "network-size=10").stderr
    soundfile.write("long.wav", np.tile(SAMPLES, 3), 16000)
    result = run("long.wav", "light.flac", "--to", "tokens", "--limit", "search-size=100")
    assert "long.wav: error[limit]" in result.stderr and "limit search-size" in result.stderr
    assert result.stdout == f"\n{SAID}\n"
