"""The stage of @listen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from ruleengine.algorithms import fst
from ruleengine.algorithms.ngrams.model import Fluency
from ruleengine.algorithms.regular import WordGraph
from ruleengine.algorithms.speech import sphinx
from ruleengine.algorithms.speech.acoustic import AcousticModel, Hmm, LearnedModel, Manner
from ruleengine.algorithms.speech.features import FRAME_RATE
from ruleengine.algorithms.speech.hearing import HEARING, Hearing
from ruleengine.algorithms.speech.lexicon import Lexicon as Pronunciations
from ruleengine.algorithms.speech.network import Network, compile_network, ngram_grammar, word_loop, words_of
from ruleengine.algorithms.speech.pronouncing import ENGLISH, PHONES, Pronouncer
from ruleengine.algorithms.speech.search import Path, Searcher
from ruleengine.files.audio import samples_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, LimitError, RulesError, Span
from ruleengine.model.recordings import RECORDING, Recording, spoken_words
from ruleengine.model.stage import Lexicon, Neighbours, Stage
from ruleengine.model.trace import Trace
from ruleengine.notations.listen.paths import Heard, heard, record

# An n-gram model allows any order of its words, so a poor fit is more often a poor recording than other words.
_LENIENCE = 3


class _Compiled(NamedTuple):
    network: Network[Hmm]
    left_out: list[str]


@dataclass(frozen=True, eq=False)
class ListenStage(Stage):
    learned: LearnedModel | None
    settings: dict[str, float]
    span: Span
    neighbours: Neighbours | None = None
    pronouncer: Pronouncer | None = None
    grammar: WordGraph | Fluency | None = None

    def completed(self, neighbours: Neighbours) -> ListenStage:
        grammar = next((each for each in neighbours.below if isinstance(each, WordGraph | Fluency)), None)
        if isinstance(grammar, Fluency) and grammar.units.unit != "words":
            message = f"the @ngrams below counts {grammar.units.unit}, and listening needs one of words"
            raise RulesError(Diagnostic(self.span, "bad-option", message))
        stages = [*neighbours.above, *neighbours.below]
        if not any(isinstance(each, Pronouncer) for each in stages):
            stages = list(neighbours.load(ENGLISH, self.span))
        pronouncer = next(each for each in reversed(stages) if isinstance(each, Pronouncer))
        signature = self.signature if grammar else replace(self.signature, file_format="transcribed")
        return replace(self, signature=signature, neighbours=neighbours, pronouncer=pronouncer, grammar=grammar)

    def borrows(self, lender: Stage) -> bool:
        return isinstance(lender, Pronouncer)

    def rules(self) -> Iterable[Span]:
        return ()

    @property
    def model(self) -> AcousticModel:
        return self.learned or sphinx.english_model()

    @cached_property
    def manner(self) -> Manner:
        usual = self.model.manner
        usual = usual._replace(tolerance=usual.tolerance * _LENIENCE) if isinstance(self.grammar, Fluency) else usual
        return usual._replace(**self.settings)

    @cached_property
    def lexicon(self) -> Pronunciations:
        assert self.pronouncer
        return Pronunciations(self.pronouncer, self.learned.phones if self.learned else sphinx.PHONES)

    @cached_property
    def word_graph(self) -> fst.Transducer:
        if isinstance(self.grammar, Fluency):
            return ngram_grammar(self.grammar.model)
        assert self.neighbours and self.grammar
        stages: list[Any] = [*self.neighbours.above, *self.neighbours.below]
        with fst.blaming(self.span, "the network for this grammar"):
            lexicons = [each for each in stages[: stages.index(self.grammar)] if isinstance(each, Lexicon)]
            return self.grammar.word_graph(lexicons)

    def _compile(self) -> _Compiled:
        model = self.model
        if self.grammar is None:
            phones = {phone: [(phone,)] for phone in sorted(model.phones.difference(model.fillers))}
            return _Compiled(compile_network(word_loop(list(phones)), phones, model.hmm, model.fillers), [])
        said = {word: self.lexicon.phones(word) for word in words_of(self.word_graph)}
        network = compile_network(self.word_graph, said, model.hmm, model.fillers)
        if not network.words:
            message, hint = "no word of the grammar below can be heard", "ruleengine lint says why"
            raise InputError(Diagnostic(self.span, "no-pronunciation", message, hint))
        return _Compiled(network, sorted(word for word, own in said.items() if not own))

    @cached_property
    def _recogniser(self) -> tuple[Searcher, list[str]]:
        assert self.neighbours
        network, left_out = self.neighbours.cached("" if self.learned else sphinx.english_model().digest, self._compile)
        return Searcher(network, self.model, self.manner), left_out

    def _aligner(self, words: Sequence[str]) -> Searcher:
        if lacking := [word for word in dict.fromkeys(words) if not self.lexicon.phones(word)]:
            message = f"the transcript cannot be aligned: {self.lexicon.why_not(lacking[0])}"
            raise InputError(Diagnostic(Span(""), "no-pronunciation", message, "list it under @sounds"))
        said = {word: self.lexicon.phones(word) for word in words}
        network = compile_network(fst.string(words), said, self.model.hmm, self.model.fillers)
        return Searcher(network, self.model, self.manner._replace(beam=2 * self.manner.beam))

    def _listen(self, recording: Recording, searcher: Searcher) -> tuple[Heard, list[Diagnostic]]:
        front_end, notices = self.model.front_end, []
        if recording.rate < 2 * front_end.high and not recording.start:
            message = f"this is recorded at {recording.rate:,} Hz, and the model at {front_end.rate:,}: expect mistakes"
            notices.append(_notice("low-rate", message, "learn a model from such recordings"))
        path = searcher.best_path(self.model.observations(samples_of(recording, front_end.rate)))
        result = heard(path, recording, self.lexicon if self.grammar or recording.aligns else None, self.model.fillers)
        problem = self._judge(path, result.hearing, recording)
        is_rejected = problem is not None and not recording.aligns
        return result._replace(rejected=is_rejected), [*notices, *([problem] if problem else [])]

    def _judge(self, path: Path, hearing: Hearing, recording: Recording) -> Diagnostic | None:
        when = f" from {recording.offset:.1f} s on" if recording.start else ""
        if not path.steps and recording.aligns:
            return Diagnostic(Span(""), "not-aligned", "this recording is too short for its transcript")
        if not hearing.words or (path.speech < 0 and not recording.aligns and self.manner.tolerance < inf):
            return _notice("rejected", f"nothing that these rules can hear is said{when}")
        start, end, misfit = path.worst_stretch()
        tolerance = _LENIENCE * self.model.manner.tolerance / 2 if recording.aligns else self.manner.tolerance
        if misfit - path.usual <= self.settings.get("tolerance", tolerance) or not (self.grammar or recording.aligns):
            return None
        place = f"{recording.offset + start / FRAME_RATE:.1f} to {recording.offset + end / FRAME_RATE:.1f} s"
        why = f"fits badly from {place} (misfit {misfit:.1f}, where {path.usual:.1f} is usual)"
        if recording.aligns:
            return _notice("poor-fit", f"the transcript {why}", "see whether it says what is spoken there")
        nearest = " ".join(word.label for word in hearing.words)
        return _notice(
            "rejected",
            f'this is not in the grammar: the nearest, "{nearest}", {why}',
            f"tolerance={misfit - path.usual + 0.1:.1f} would accept it",
        )

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        """Sentences that are text pass as they are, so the rules below can be tested without a recording."""
        recordings = RECORDING.get(batch)
        if len(batch) or not any(recording and recording.source for recording in recordings):
            return
        if any(recording and not recording.aligns for recording in recordings):
            batch.problems += self._notices()
        results = []
        for sentence, recording in enumerate(recordings):
            assert recording
            searcher = None if recording.aligns else self._recogniser[0]
            try:
                result, problems = self._listen(
                    recording, searcher or self._aligner(spoken_words(recording.transcript))
                )
            except (InputError, LimitError) as error:
                result, problems = Heard(), list(error.diagnostics)
            batch.problems += (problem._replace(span=Span(recording.name)) for problem in problems)
            results.append(result)
            if trace:
                record(trace, sentence, result)
        kept = [Heard() if result.rejected else result for result in results]
        batch.replace_words([[word.label for word in result.hearing.words] for result in kept])
        HEARING.set(batch, [result.hearing for result in kept])
        PHONES.set(batch, Column.of(" ".join(said.phones) for result in kept for said in result.pronunciations))
        batch.given |= {HEARING.name, PHONES.name}

    def _notices(self) -> Iterable[Diagnostic]:
        if self.grammar is None:
            message = "with no transcript, and no @cfg or @ngrams below, only phones can be heard"
            yield _notice("no-grammar", message)._replace(span=self.span)
        if left_out := self._recogniser[1]:
            listed = ", ".join(left_out[:5]) + (f" and {len(left_out) - 5:,} more" if len(left_out) > 5 else "")
            message = f"these words have no pronunciation in the model's phones, and are never heard: {listed}"
            yield _notice("no-pronunciation", message, "list them under @sounds")._replace(span=self.span)


def _notice(code: str, message: str, hint: str = "") -> Diagnostic:
    return Diagnostic(Span(""), code, message, hint, "notice")
