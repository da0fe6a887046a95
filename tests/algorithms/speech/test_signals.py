"""The features, beside independent libraries."""

import kaldi_native_fbank as kaldi
import numpy as np
import parselmouth
import pytest
import python_speech_features
import soundfile

from ruleengine.algorithms.speech.features import WINDOW_SECONDS, deltas, front_end_for
from ruleengine.algorithms.speech.pitch import formants, pitch
from ruleengine.files.audio import resampled
from tests.speech import LIGHT
from tests.support import data_path


@pytest.fixture(params=["synthetic", "an4/dev/an311-fkai-b.flac", "an4/train/cen1-mblb-b.flac"])
def samples(request):
    return soundfile.read(LIGHT if request.param == "synthetic" else data_path(request.param), dtype="float32")[0]


@pytest.mark.parametrize("rate", [16000, 8000])
def test_cepstra_and_deltas_agree(samples, rate):
    front_end, options, samples = front_end_for(rate), kaldi.MfccOptions(), resampled(samples, 16000, rate)
    options.use_energy, options.frame_opts.dither, options.frame_opts.window_type = False, 0, "hamming"
    options.frame_opts.samp_freq, options.mel_opts.low_freq, options.mel_opts.high_freq = front_end[:3]
    options.mel_opts.num_bins = front_end.filters
    peer = kaldi.OnlineMfcc(options)
    peer.accept_waveform(rate, (32768 * samples).tolist())
    peer.input_finished()
    theirs, ours = np.array([peer.get_frame(at) for at in range(peer.num_frames_ready)]), front_end.mfcc(samples)
    assert ours.shape == theirs.shape and np.abs(ours - theirs).max() < 0.02
    assert deltas(ours) == pytest.approx(python_speech_features.delta(ours, 2))


def test_pitch_and_formants_agree_with_praat(samples):
    sound, ours = parselmouth.Sound(samples.astype(float), 16000), pitch(samples, 16000)
    times = WINDOW_SECONDS / 2 + np.arange(len(ours)) / 100
    theirs = np.nan_to_num(list(map(sound.to_pitch(0.01, 60, 500).get_value_at_time, times)))
    both = (ours > 0) & (theirs > 0)
    assert both.sum() > 50 and ((ours > 0) == (theirs > 0)).mean() > 0.93
    assert (np.abs(ours[both] / theirs[both] - 1) < 0.02).mean() > 0.95
    tracks, own = sound.to_formant_burg(0.01), formants(samples, 16000)[both]
    for number in range(3):
        peer = np.array([tracks.get_value_at_time(number + 1, time) for time in times[both]])
        assert np.nanmedian(np.abs(own[:, number] / peer - 1)) < 0.06


def test_level_and_long_pauses_change_no_feature():
    samples, front_end = np.pad(soundfile.read(LIGHT, dtype="float32")[0], 8000), front_end_for(16000)
    plain = front_end.normalised(samples)
    assert front_end.normalised(np.pad(samples / 20, (0, 160_000)))[: len(plain)] == pytest.approx(plain, abs=1e-3)
