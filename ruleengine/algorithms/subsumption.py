"""Whether one word is a kind of another, or its opposite, by the thesaurus."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.memo import memoized
from ruleengine.model.thesaurus import UPWARD, Link, Thesaurus, headword, part_of_speech, path_to


class Entry(NamedTuple):
    """A word as the thesaurus is asked about it. `pos` is `FUNCTION_WORD` for one that it must not be asked about."""

    lemma: str
    pos: str = ""
    sense: str = ""


FUNCTION_WORD = "f"
# A thesaurus knows `a` as a vitamin and `in` as a length.
_FUNCTION_TAGS = frozenset({"DET", "ADP", "PRON", "AUX", "CCONJ", "SCONJ", "PART", "PUNCT"})


def entry_of(lemma: str, upos: str, xpos: str, sense: str) -> Entry:
    pos = FUNCTION_WORD if upos in _FUNCTION_TAGS else part_of_speech(upos) or part_of_speech(xpos)
    return Entry(headword(lemma), pos, sense)


def entries_of(batch: Batch) -> Column[Entry]:
    tags = batch.attribute("upos").combine(batch.attribute("xpos"), lambda upos, xpos: (upos, xpos))
    words = batch.attribute("lemma").combine(batch.attribute("sense"), lambda lemma, sense: (lemma, sense))
    return words.combine(tags, lambda word, tag: entry_of(word[0], *tag, word[1]))


class Subsumption:
    """A word with no sense of its own stands for its first `senses` in each part of speech; with 0, for all."""

    def __init__(self, thesaurus: Thesaurus, senses: int = 0) -> None:
        self.thesaurus, self._most = thesaurus, senses or None
        self.senses, self.synsets, self.above = memoized(self._senses), memoized(self._synsets), memoized(self._above)
        self.antonyms = memoized(self._antonyms)

    def _senses(self, entry: Entry) -> tuple[int, ...]:
        thesaurus = self.thesaurus
        if entry.sense and (chosen := thesaurus.sense_with_key(entry.sense)) is not None:
            return (chosen,)
        senses = thesaurus.senses(entry.lemma, entry.pos)
        if not senses and entry.pos != FUNCTION_WORD:  # the tagger may have erred
            senses = thesaurus.senses(entry.lemma)
        by_pos = defaultdict(list)
        for sense in senses:
            by_pos[thesaurus.parts_of_speech[thesaurus.sense_synset[sense]]].append(sense)
        return tuple(sense for alike in by_pos.values() for sense in alike[: self._most])

    def _synsets(self, entry: Entry) -> tuple[int, ...]:
        return tuple(self.thesaurus.sense_synset[list(self.senses(entry))].tolist())

    def _above(self, entry: Entry) -> dict[int, Link | None]:
        """Snoring is no kind of sleeping, and `huge` no kind of `large`, but each entails the other word."""
        thesaurus, own = self.thesaurus, self.synsets(entry)
        reached = thesaurus.closure(own, (*UPWARD, "entails"))
        for synset in own:
            if ".s." in thesaurus.names[synset]:
                reached = {link.target: link for link in thesaurus.links_from(synset, ["similar"])} | reached
        return reached

    def path(self, kind: Entry, general: Entry) -> list[Link] | None:
        """The links that lead from one word up to the other: none for synonyms, and None if there is no way."""
        above = self.above(kind)
        paths = [path_to(synset, above) for synset in self.synsets(general) if synset in above]
        return min(paths, key=len, default=None)

    def rules(self, kind: Entry, general: Entry, path: Sequence[Link]) -> tuple[Span, ...]:
        """The lines that state a path; for synonyms, the one that puts the two in one synset."""
        thesaurus = self.thesaurus
        if path:
            return tuple(dict.fromkeys(map(thesaurus.span_of, path)))
        shared = next(synset for synset in self.synsets(kind) if synset in self.synsets(general))
        senses = [
            sense for sense in self.senses(kind) + self.senses(general) if thesaurus.sense_synset[sense] == shared
        ]
        return tuple(dict.fromkeys(thesaurus.rules[thesaurus.sense_rule[sense]] for sense in senses))

    def opposition(self, one: Entry, other: Entry) -> Link | None:
        """The link that makes the two antonyms."""
        return next((link for link in self.antonyms(one) if link.target in self.synsets(other)), None)

    def _antonyms(self, entry: Entry) -> list[Link]:
        return [link for synset in self.synsets(entry) for link in self.thesaurus.links_from(synset, ["antonym"])]

    def kinds(self, entries: Sequence[Entry]) -> list[list[int]]:
        """For each entry, the indexes of those that it is a kind of."""
        having = defaultdict(list)
        for index, entry in enumerate(entries):
            for synset in self.synsets(entry):
                having[synset].append(index)
        return [list({index for synset in self.above(entry) for index in having.get(synset, ())}) for entry in entries]
