"""A thesaurus serves the sections below it. Its trace shows what it knows of each word."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.thesaurus import UPWARD, HasThesaurus, part_of_speech, path_to
from ruleengine.model.trace import Figure, NearMiss, Row, Trace


@dataclass(frozen=True, eq=False)
class ThesaurusStage(HasThesaurus):
    first_rule: int  # those before it belong to the sections above

    def _senses(self, batch: Batch) -> list[tuple[int, ...]]:
        def senses(lemma: str, tag: str) -> tuple[int, ...]:
            return tuple(self.thesaurus.senses(lemma, part_of_speech(tag)))

        return batch.attribute("lemma").combine(batch.attribute("tag"), senses).tolist()

    def _rules_about(self, senses: tuple[int, ...]) -> list[int]:
        """This section's rules that list these senses, or that link them or a synset above them."""
        thesaurus = self.thesaurus
        reached = thesaurus.closure(thesaurus.sense_synset[list(senses)].tolist())
        links = (link for synset in reached for link in thesaurus.links_from(synset, (*UPWARD, "antonym")))
        rules = [*thesaurus.sense_rule[list(senses)].tolist(), *(link.rule for link in links)]
        return [rule for rule in dict.fromkeys(rules) if rule >= self.first_rule]

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        if not trace:
            return
        senses = self._senses(batch)
        rules = {each: [self.thesaurus.rules[rule] for rule in self._rules_about(each)] for each in set(senses)}
        trace.uses.update(span for each in senses for span in rules[each])
        for sentence in range(batch.sentence_count) if trace.wants_figures else ():
            words = zip(batch.words_of(sentence), senses[slice(*batch.extent(sentence))], strict=True)
            rows = [
                Row((word, str(len(each)), self._ancestry(each[0])), tuple(rules[each][:1]), (place,))
                for place, (word, each) in enumerate(words)
                if rules[each]
            ]
            if rows:
                trace.figures.append(Figure("senses", sentence, "Hypernyms", ("word", "senses", "the first"), rows))

    def _ancestry(self, sense: int) -> str:
        thesaurus, synset = self.thesaurus, int(self.thesaurus.sense_synset[sense])
        reached = thesaurus.closure([synset])
        path = path_to(list(reached)[-1], reached)
        steps = [f" {'=' if link.relation == 'synonym' else '<'} {thesaurus.names[link.target]}" for link in path]
        return thesaurus.names[synset] + "".join(steps[:4]) + (" < …" if len(steps) > 4 else "")

    def rules(self) -> Iterable[Span]:
        return islice(self.thesaurus.rules, self.first_rule, None)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        for sentence in range(batch.sentence_count):
            reason = "no word here is, or is a kind of, what this line speaks of"
            yield NearMiss(sentence, 0, int(batch.lengths[sentence]), 0.0, reason)
