"""What `learn acoustic` makes of transcribed recordings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ruleengine.algorithms.ngrams.counts import NgramCounter
from ruleengine.algorithms.ngrams.listings import write_counts
from ruleengine.algorithms.ngrams.units import Units
from ruleengine.algorithms.speech.acoustic import STATES, LearnedModel
from ruleengine.algorithms.speech.features import FRAME_RATE, front_end_for
from ruleengine.algorithms.speech.lexicon import Lexicon
from ruleengine.algorithms.speech.pronouncing import headword
from ruleengine.files.audio import samples_of
from ruleengine.learning.progress import Progress, tracked
from ruleengine.learning.speech.acoustic import AcousticLearner
from ruleengine.learning.speech.baum_welch import Triphone, Utterance
from ruleengine.learning.speech.letter_rules import phone_text
from ruleengine.model.arrays import Floats
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.recordings import Recording, spoken_words
from ruleengine.model.text import letters
from ruleengine.syntax.quoting import quote

_OUTLYING = 6  # times the usual distance from the median fit


def spelling_rules(transcripts: Iterable[str]) -> str:
    words = {word for text in transcripts for word in spoken_words(headword(text))}
    used = {letter for word in words for letter in letters(word) if letter[0].isalnum() or letter == "'"}
    ordered = sorted(used, key=lambda letter: (-len(letter), letter))
    rules = (
        f"[{each if each.isalpha() and each != 'ε' else quote(each)}] ==> [{phone_text(each)}]\n" for each in ordered
    )
    return f"// Each letter serves as a phone.\n@sounds\n{''.join(rules)}\n"


def counts_table(transcripts: Sequence[Sequence[str]], order: int) -> Iterator[str]:
    counter = NgramCounter(order)
    counter.add_stream(Units().of(Batch.of_words(transcripts)).units)
    yield from write_counts(counter.counts())


class Corpus:
    """The recordings that can be learned from. `problems` tell of the others."""

    def __init__(self, recordings: Sequence[Recording], lexicon: Lexicon, progress: Progress) -> None:
        rates = sorted(recording.rate for recording in recordings)
        self.front_end = front_end_for(rates[len(rates) // 10])
        self.utterances: list[Utterance] = []
        self.transcripts: list[list[str]] = []
        self.variants: list[Floats] = []
        self.names: list[str] = []
        self.problems: list[Diagnostic] = []
        self._triphones: dict[Triphone, int] = {}
        self._lexicon, self._unknown = lexicon, Counter[str]()
        for recording in tracked(recordings, "Reading recordings", progress):
            self._add(recording)
        if self._unknown:
            listed = ", ".join(word for word, _ in self._unknown.most_common(10))
            message = (
                f"recordings were left out for {len(self._unknown):,} words with no pronunciation, such as: {listed}"
            )
            hint = "add them to --dictionary, or learn with --spelling"
            self.problems.append(Diagnostic(Span(""), "no-pronunciation", message, hint, "warning"))

    def _add(self, recording: Recording) -> None:
        words, span = spoken_words(headword(recording.transcript)), Span(recording.name)
        said = {word: self._lexicon.phones(word) for word in words}
        if unknown := [word for word, own in said.items() if not own]:
            self._unknown.update(unknown)
            self.problems.append(
                Diagnostic(span, "left-out", f"left out: {unknown[0]} has no pronunciation", "", "notice")
            )
            return
        states = STATES * sum(max(min(map(len, said[word])), 1) for word in words)
        if 4 * states * recording.seconds * FRAME_RATE > limit("search-size"):
            refusal = over_limit("search-size", "learning from this recording", span)
            self.problems.append(refusal._replace(suggestion=f"cut it into sentences, or {refusal.suggestion}"))
            return
        variants = self.front_end.variants(samples_of(recording, self.front_end.rate))
        observations = self.front_end.with_deltas(variants[0])
        if len(observations) < states:
            message = "left out: this recording is too short for its transcript"
            self.problems.append(Diagnostic(span, "not-aligned", message, severity="warning"))
            return
        self.utterances.append(Utterance.of(observations, words, said, self._triphones))
        self.variants.append(variants.astype(np.float16))
        self.transcripts.append(words)
        self.names.append(recording.name)

    @property
    def size(self) -> str:
        minutes = sum(len(each.observations) for each in self.utterances) / FRAME_RATE / 60
        return f"{len(self.utterances):,} recordings, {minutes:.1f} minutes, {sum(map(len, self.transcripts)):,} words"

    def learn(self, gaussians: int, context: bool, progress: Progress) -> tuple[LearnedModel, list[Diagnostic]]:
        """The model, and the recordings that it fits far worse than the rest."""
        learner = AcousticLearner(self.front_end, self.utterances, self.variants, list(self._triphones), progress)
        model = learner.learn(gaussians, context)
        below = np.median(learner.fits) - learner.fits
        odd = np.flatnonzero(below > _OUTLYING * max(float(np.median(np.abs(below))), 2)).tolist()
        message, hint = "this recording fits its transcript far worse than the others do", "see whether it is right"
        return model, [Diagnostic(Span(self.names[at]), "poor-fit", message, hint, "notice") for at in odd]
