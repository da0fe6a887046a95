"""PocketSphinx's English acoustic model, read from the files of its package. Only the data is used, not its decoder.

It is phonetically tied: the states of a phone share 128 Gaussians for each of three streams of features.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ruleengine.algorithms.speech.acoustic import SILENCE, STATES, Hmm, Manner, gaussian_terms
from ruleengine.algorithms.speech.features import CEPSTRA, FrontEnd
from ruleengine.files.resources import missing_extra
from ruleengine.model.arrays import Floats

PHONES = frozenset(
    "AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH SIL".split()  # noqa: SIM905
)

_STREAMS = 3
_LEAST_VARIANCE = 1e-4
_WEIGHT_UNIT = 1024 * np.log(1.0001)  # A weight is stored as a byte: its negative logarithm, in this unit.
_TRIPHONE = np.dtype([("sequence", "<i4"), ("transitions", "<i4"), ("key", "u1", 4)])


def _numbers(path: Path, sizes: int) -> Floats:
    """A file of Sphinx 3: a header, a mark of the byte order, some sizes, a count, and so many numbers."""
    data = path.read_bytes().partition(b"endhdr\n")[2]
    start = 4 * (sizes + 2)
    return np.frombuffer(data, "<f4", struct.unpack_from("<i", data, start - 4)[0], start).astype(np.float64)


class SphinxModel:
    front_end = FrontEnd(16000, 130, 6800, 25, differences=True)
    phones = PHONES
    fillers: Sequence[str] = (SILENCE, "+NSN+")
    manner = Manner(weight=8, penalty=6, beam=150, tolerance=2.4)

    def __init__(self, folder: Path) -> None:
        data = (folder / "mdef").read_bytes()
        self.digest = str(zlib.crc32(data))  # of all that a network depends on
        at = 12 + struct.unpack_from("<i", data, 8)[0]
        bases, triphones, _, _, senones, _, sequences, _, branches, _ = struct.unpack_from("<10i", data, at)
        names = data[at + 40 : at + 4000].split(b"\0")[:bases]
        at += 40 + -(-sum(len(name) + 1 for name in names) // 4) * 4 + 8 * branches
        rows = np.frombuffer(data, _TRIPHONE, triphones, at)
        states = np.frombuffer(data, "<u2", sequences * STATES, at + rows.nbytes + 4).reshape(-1, STATES)
        self._numbers = {name.decode(): number for number, name in enumerate(names)}
        # By place in the word, phone, left and right neighbour. An unlisted triphone is sought at the other places.
        listed = np.full((4, bases, bases, bases), -1)
        listed[tuple(rows["key"][bases:].T)] = np.arange(bases, triphones)
        anywhere = np.where(listed.max(0) >= 0, listed.max(0), np.arange(bases)[:, None, None])
        self._triphones = np.where(listed >= 0, listed, anywhere)
        # Senones are numbered again, so that those of one phone are neighbours.
        owners, own = np.zeros(senones, np.intp), states[rows["sequence"]]
        owners[own] = np.append(np.arange(bases), rows["key"][bases:, 1])[:, None]
        order = np.argsort(owners, kind="stable")
        self._senones, self._bounds = np.argsort(order)[own], np.searchsorted(owners[order], np.arange(bases + 1))
        counts = _numbers(folder / "transition_matrices", 3).reshape(-1, STATES, STATES + 1)
        self._stays = (counts.diagonal(0, 1, 2) / counts.sum(2)).round(4).tolist()
        means, variances = (
            _numbers(folder / name, 3 + _STREAMS).reshape(bases, _STREAMS, -1, CEPSTRA)
            for name in ("means", "variances")
        )
        self._factors, self._constants = gaussian_terms(means, np.maximum(variances, _LEAST_VARIANCE))
        # Those that training left with no variance are never meant to fit.
        self._constants[(variances < _LEAST_VARIANCE).any(-1)] = -1e30
        size = _STREAMS * means.shape[2] * senones
        stored = np.frombuffer((folder / "sendump").read_bytes()[-size:], np.uint8).reshape(_STREAMS, -1, senones)
        self._weights = np.exp(-_WEIGHT_UNIT * np.arange(256)).astype(np.float32)[stored.swapaxes(1, 2)[:, order]]

    def hmm(self, left: str, phone: str, right: str, position: int) -> Hmm:
        numbers = self._numbers
        row = self._triphones[position, numbers[phone], numbers[left], numbers[right]]
        return Hmm(phone, tuple(self._senones[row].tolist()), tuple(self._stays[numbers[phone]]))

    def observations(self, samples: Floats) -> Floats:
        return self.front_end.with_deltas(self.front_end.normalised(samples))

    def scores(self, observations: Floats) -> Floats:
        streams = observations.T.reshape(_STREAMS, CEPSTRA, -1)
        powers = np.concatenate([streams, streams**2], 1)
        scores = np.empty((self._bounds[-1], len(observations)), np.float32)
        for phone, (start, end) in enumerate(zip(self._bounds, self._bounds[1:], strict=False)):
            logs = self._factors[phone] @ powers + self._constants[phone][..., None]
            best = logs.max(1, keepdims=True)
            mixed = self._weights[:, start:end] @ np.exp(np.maximum(logs - best, -40))
            scores[start:end] = np.log(mixed.prod(0)) + best.sum(0)
        return scores.T


@cache
def english_model() -> SphinxModel:
    package = find_spec("pocketsphinx")
    if package is None or package.origin is None:
        raise missing_extra("speech", "listening with no model= of your own needs the package pocketsphinx")
    return SphinxModel(Path(package.origin).parent / "model/en-us/en-us")
