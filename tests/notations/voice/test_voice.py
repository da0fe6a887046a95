import io
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from tests.support import ROOT, errors, invoke, output

VOICE = '@sounds\n[a] ==> [A]; [o] ==> [O]; [z] ==> [Z]\n@voice unit={} table="units.tsv" {}\n'


@pytest.fixture(autouse=True, scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("voice"))
        time = np.arange(8000) / 16000
        for name, formant in (("a", 800), ("o", 400)):
            wave = sum(
                np.cos(2 * np.pi * hertz * time) / (1 + ((hertz - formant) / 150) ** 2)
                for hertz in range(125, 3000, 125)
            )
            soundfile.write(f"{name}.wav", np.pad(wave / 8, 3200), 16000)
        yield


def spoken(rules, text, unit="words", table="unit\tfile\na\ta.wav\no\to.wav", options=""):
    Path("units.tsv").write_text(table)
    return parselmouth.Sound(
        *soundfile.read(io.BytesIO(ruleengine.loads(VOICE.format(unit, options) + rules).speak(text)))
    )


def pitches(sound):
    hertz = sound.to_pitch(0.01).selected_array["frequency"]
    return hertz[hertz > 0]


@pytest.mark.parametrize(("pitch", "duration"), [(1, 1), (1.5, 1), (0.7, 1.6), (1.2, 0.5)])
def test_pitch_and_duration_change_apart_and_the_timbre_stays(pitch, duration):
    sound = spoken(f"a : pitch {pitch}, duration {duration}", "a")
    assert np.median(pitches(sound)) == pytest.approx(125 * pitch, rel=0.02)
    assert sound.duration - 0.38 == pytest.approx(0.5 * duration, abs=0.02)
    assert sound.to_spectrum().get_centre_of_gravity() == pytest.approx(800, rel=0.08)


def test_phones_take_the_pitch_speed_and_pauses_that_are_set():
    sound = spoken('"," : pause 1', "ao, a", "phones", "unit,file\nA,a.wav\nO,o.wav", "pitch=200 speed=2")
    assert np.median(pitches(sound)) == pytest.approx(200, rel=0.08)
    assert sound.duration == pytest.approx(0.38 + 1 + 0.75, abs=0.03)


def test_what_the_voice_lacks_is_reported():
    table = "unit\tfile\nA A\ta.wav\nO O\to.wav"
    with pytest.warns(UserWarning) as told:
        sound = spoken("", "ao z 5", "diphones", table)
    messages = " ".join(str(each.message) for each in told)
    assert all(part in messages for part in ("SIL-A, A-O, O-SIL", "no recording of Z", "5 is not spoken"))
    halves = (sound.extract_part(*span).to_spectrum().get_centre_of_gravity() for span in ((0.1, 0.5), (0.65, 1.05)))
    assert list(halves) == pytest.approx([800, 400], rel=0.15)


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["a", "o", "[]"]),
            st.sampled_from(["pitch", "duration", "pause"]),
            st.sampled_from(["", "a", "o"]),
        ),
        max_size=5,
    ),
    st.lists(st.sampled_from("ao"), min_size=1, max_size=4),
)
def test_lines_agree_with_their_twin(lines, words):
    def marked(word, after):
        fitting = [
            (name, at) for at, (test, name, right) in enumerate(lines) if test in (word, "[]") and right in ("", after)
        ]
        first = dict(reversed(fitting))
        marks = ", ".join(
            f"{name} {1 + first[name] / 10:g}" for name in ("pitch", "duration", "pause") if name in first
        )
        return f"{word}[{marks}]" if marks else word

    Path("units.tsv").write_text("unit\tfile\tmarks\na\ta.wav\tnone\no\to.wav\tnone")
    rules = "\n".join(
        f"{test} : {name} {1 + at / 10}{f' if _ {right}' * bool(right)}" for at, (test, name, right) in enumerate(lines)
    )
    assert output(VOICE.format("words", "") + rules, " ".join(words)) == " ".join(map(marked, words, [*words[1:], "."]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a\tlost.wav", "cannot read"),
        ("a\tunits.tsv", "not a recording"),
        ("a\ta.wav\t0.5\t7", "must rise"),
        ("a\ta.wav\tx\t1", "cannot be x"),
        ("a", "needs a unit"),
    ],
)
def test_a_bad_row_is_named(row, message):
    Path("units.tsv").write_text(f"unit\tfile\tstart\tend\n{row}")
    [error] = errors(VOICE.format("words", ""))
    assert message in error.message and (error.file, error.line) == ("units.tsv", 2)


def test_the_english_voice_is_small_is_understood_and_asks():
    assert sum(path.stat().st_size for path in (ROOT / "rules/en").glob("voice*")) < 8_000_000
    voice = ruleengine.load("en/voice")
    [heard] = ruleengine.load(ROOT / "rules/course/listen.rules").listen(voice.speak("Turn off the radio."))
    assert str(heard) == "switch(state=off, what=radio)"
    asking, telling = (
        pitches(parselmouth.Sound(*soundfile.read(io.BytesIO(voice.speak(f"It is mine{end}"))))) for end in "?."
    )
    assert np.median(asking[-10:]) > 1.15 * np.median(asking[:10]) and np.median(telling[-10:]) < np.median(
        telling[:10]
    )
    assert invoke("run", "en/voice", "-t", "Hi.").stdout_bytes == voice.speak("Hi.")
    assert "en/voice.units.tsv:" in invoke("explain", "en/voice", "-t", "Hi.").stdout
