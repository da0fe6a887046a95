"""Acoustic models: a hidden Markov model of three states for each phone in its context, and their table."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, NoReturn, Protocol

import numpy as np

from ruleengine.algorithms.speech.features import CEPSTRA, FrontEnd, near_speech
from ruleengine.files.cells import guess_delimiter, rows_of
from ruleengine.files.decoding import unix_lines
from ruleengine.model.arrays import Floats
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.text import nfc

SILENCE = "SIL"
STATES = 3
DIMENSIONS = 3 * CEPSTRA
INSIDE, FIRST, LAST, ALONE = range(4)  # where a phone stands in its word
POSITIONS = ("inside", "first", "last", "alone")
UNCHANGED = np.eye(DIMENSIONS, dtype=np.float32)

_ANY = "*"
_LEGEND = """\
// An acoustic model. Each phone has three states, and each state a mixture of Gaussians over 39 features.
// features: samples a second, the lowest and highest frequency, and the number of mel filters.
// transform: a row of the matrix by which each frame's features are multiplied; without any, they stay as they are.
// state: its phone, its place (1 to 3), the phones before and after and the positions in a word for which it
//   stands (* for any; the first state that fits is used), and the chance of staying in it for another frame.
// gaussian: its weight in the state above, its means, and its variances.
"""


class Hmm(NamedTuple):
    """For each state, its senone (the column of its scores), and the chance of staying."""

    phone: str
    senones: tuple[int, ...]
    stays: tuple[float, ...]


class Manner(NamedTuple):
    """The settings of the search that suit a model, whose scores have a scale of their own."""

    weight: float  # of the grammar against the sounds
    penalty: float  # for each word
    beam: float
    tolerance: float  # how much worse than usual a stretch may fit before the utterance is rejected


class AcousticModel(Protocol):
    @property
    def front_end(self) -> FrontEnd: ...

    @property
    def phones(self) -> frozenset[str]: ...

    @property
    def fillers(self) -> Sequence[str]:
        """Silence, and the noises that may stand between words."""

    @property
    def manner(self) -> Manner: ...

    def hmm(self, left: str, phone: str, right: str, position: int) -> Hmm: ...

    def observations(self, samples: Floats) -> Floats:
        """The features of each frame, from samples at the front end's rate."""

    def scores(self, observations: Floats) -> Floats:
        """The log likelihood of each frame under each senone."""


def without_stress(phone: str) -> str:
    """For ARPAbet alone: elsewhere a digit may be a tone."""
    return phone[:-1] if re.fullmatch(r"[A-Z]{2}[012]", phone) else phone


def gaussian_terms(means: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Factors for a frame's features and their squares, and a constant, whose sum is a Gaussian's log density."""
    constants = -0.5 * (np.log(2 * np.pi * variances) + means**2 / variances).sum(-1)
    return np.concatenate([means / variances, -0.5 / variances], -1, dtype=np.float32), constants.astype(np.float32)


class Mixtures(NamedTuple):
    """By senone, then component. A senone with fewer components has weights of 0."""

    weights: Floats
    means: Floats
    variances: Floats

    def terms(self) -> tuple[Floats, Floats]:
        """By component, then senone, so that a sum over components adds whole rows."""
        factors, constants = gaussian_terms(self.means.swapaxes(0, 1), self.variances.swapaxes(0, 1))
        return np.ascontiguousarray(factors), constants + np.log(self.weights.T + 1e-300).astype(np.float32)


def mixture_scores(observations: Floats, factors: Floats, constants: Floats) -> tuple[Floats, Floats]:
    """By frame and senone, the log likelihood; and by frame, component and senone, the component's share in it."""
    logs = np.hstack([observations, observations**2]) @ factors.reshape(-1, factors.shape[-1]).T
    logs = logs.reshape(len(observations), *constants.shape) + constants
    best = logs.max(1, keepdims=True)
    shares = np.exp(np.maximum(logs - best, -40))  # Denormal numbers are a hundred times as slow.
    total = shares.sum(1, keepdims=True)
    return (best + np.log(total))[:, 0], shares / total


class Senone(NamedTuple):
    """A state that the triphones with these neighbours share. None stands for any."""

    phone: str
    state: int
    left: frozenset[str] | None = None
    right: frozenset[str] | None = None
    positions: frozenset[str] | None = None

    def fits(self, *context: str) -> bool:
        return all(own is None or given in own for own, given in zip(self[2:], context, strict=True))


@dataclass(frozen=True, eq=False)
class LearnedModel:
    front_end: FrontEnd
    senones: tuple[Senone, ...]
    stays: Floats
    mixtures: Mixtures
    transform: Floats  # turns the features so that Gaussians with no covariances fit them better

    @property
    def fillers(self) -> Sequence[str]:
        return (SILENCE,)

    @property
    def manner(self) -> Manner:
        return Manner(weight=18, penalty=10, beam=250, tolerance=5.5)

    @cached_property
    def phones(self) -> frozenset[str]:
        return frozenset(senone.phone for senone in self.senones)

    @cached_property
    def _choices(self) -> dict[tuple[str, int], list[int]]:
        choices: dict[tuple[str, int], list[int]] = {}
        for number, senone in enumerate(self.senones):
            choices.setdefault(senone[:2], []).append(number)
        return choices

    def hmm(self, left: str, phone: str, right: str, position: int) -> Hmm:
        choices = (self._choices[phone, state] for state in range(STATES))
        senones = [
            next((n for n in own if self.senones[n].fits(left, right, POSITIONS[position])), own[-1]) for own in choices
        ]
        return Hmm(phone, tuple(senones), tuple(self.stays[senones].tolist()))

    @cached_property
    def _terms(self) -> tuple[Floats, Floats]:
        return self.mixtures.terms()

    def observations(self, samples: Floats) -> Floats:
        return self.best_variant(self.front_end.variants(samples))

    def best_variant(self, variants: Floats) -> Floats:
        """Vocal tract length normalisation (Lee and Rose, 1996), judged by the best state for a sample of frames."""
        speech = np.flatnonzero(near_speech(variants[0, :, 0], 3))
        sample, whole = speech[:: max(3, len(speech) // 200)], list(map(self.front_end.with_deltas, variants))
        fits = self.scores(np.concatenate([each[sample] for each in whole])).max(1).reshape(len(whole), -1).sum(1)
        return whole[int(fits.argmax())]

    def scores(self, observations: Floats) -> Floats:
        return mixture_scores(observations @ self.transform.T, *self._terms)[0]

    def table(self) -> Iterator[str]:
        yield _LEGEND
        yield "\t".join(["features", *map(str, self.front_end[:4])]) + "\n"
        yield from (f"transform\t{' '.join(f'{number:.5g}' for number in row)}\n" for row in self.transform.tolist())
        for (phone, state, *sides), stay, *mixture in zip(self.senones, self.stays, *self.mixtures, strict=True):
            context = "\t".join(_ANY if side is None else " ".join(sorted(side)) for side in sides)
            yield f"state\t{phone}\t{state + 1}\t{context}\t{stay:.3f}\n"
            for weight, *rows in zip(*mixture, strict=True):
                if weight:
                    means, variances = (" ".join(f"{number:.4g}" for number in row.tolist()) for row in rows)
                    yield f"gaussian\t{weight:.4g}\t{means}\t{variances}\n"


def read_model(text: str, file: str) -> LearnedModel:
    """Raises a RulesError at the first row that is wrong."""
    front_end, line = FrontEnd(), 0
    senones: list[Senone] = []
    stays: list[float] = []
    transform: list[Floats] = []
    gaussians: list[list[Floats]] = []

    def refuse(message: str) -> NoReturn:
        hint = "ruleengine learn acoustic writes such a table"
        raise RulesError(Diagnostic(Span(file, line), "bad-table", message, hint))

    text = unix_lines(nfc(text))
    delimiter = guess_delimiter([row for row in text.split("\n", 400)[:400] if row.strip() and "//" not in row], file)
    for line, row in rows_of(text, delimiter):  # noqa: B007
        kind, *cells = [cell.strip() for cell in row if cell.strip()] or ["//"]
        try:
            if kind == "features" and len(cells) == 4:
                front_end = FrontEnd(int(cells[0]), int(cells[1]), int(cells[2]), int(cells[3]))
                rate, low, high, filters, _ = front_end
                if rate % 100 or not (0 <= 2 * low < 2 * high <= rate <= 96_000 and CEPSTRA <= filters <= 128):
                    refuse("these settings of the features do not fit together")
            elif kind == "transform":
                transform.append(np.array(" ".join(cells).split(), np.float32))
                if len(transform[-1]) != DIMENSIONS or not np.isfinite(transform[-1]).all():
                    refuse(f"a row of the transform has {DIMENSIONS} numbers")
            elif kind == "state" and len(cells) == 6:
                sides = (None if cell == _ANY else frozenset(cell.split()) for cell in cells[2:5])
                senones.append(Senone(cells[0], int(cells[1]) - 1, *sides))
                stays.append(float(cells[5]))
                gaussians.append([])
                if not (0 <= senones[-1].state < STATES and 0 < stays[-1] < 1):
                    refuse("a state's place is 1, 2 or 3, and its chance of staying lies between 0 and 1")
            elif kind == "gaussian" and gaussians:
                numbers = np.array(" ".join(cells).split(), float)
                positive = np.append(numbers[:1], numbers[1 + DIMENSIONS :])
                if len(numbers) != 1 + 2 * DIMENSIONS or not np.isfinite(numbers).all() or positive.min() <= 0:
                    refuse(f"a Gaussian has a weight, {DIMENSIONS} means and {DIMENSIONS} variances above 0")
                gaussians[-1].append(numbers)
            elif not kind.startswith(("//", "#", "sep=")):
                refuse("this is no row of an acoustic model: those are features, transform, state and gaussian")
        except ValueError:
            refuse("this row has text where a number belongs")
    line, listed = 0, {senone[:2] for senone, own in zip(senones, gaussians, strict=True) if own}
    for phone in dict.fromkeys([SILENCE, *(senone.phone for senone in senones)]):
        if not listed.issuperset((phone, state) for state in range(STATES)):
            refuse(f"this model lacks a state of the phone {phone}")
    if len(transform) not in (0, DIMENSIONS):
        refuse(f"the transform has {len(transform)} rows, and needs {DIMENSIONS}")
    if not all(gaussians):
        refuse(f"a state of the phone {senones[gaussians.index([])].phone} has no Gaussian")
    packed = np.ones((len(senones), max(map(len, gaussians)), 1 + 2 * DIMENSIONS))
    for rows, own in zip(packed, gaussians, strict=True):
        rows[: len(own)], rows[len(own) :, 0] = own, 0
    mixtures = Mixtures(packed[..., 0], packed[..., 1 : 1 + DIMENSIONS], packed[..., 1 + DIMENSIONS :])
    return LearnedModel(
        front_end, tuple(senones), np.array(stays), mixtures, np.array(transform) if transform else UNCHANGED
    )
