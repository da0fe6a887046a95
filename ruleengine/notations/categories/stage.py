"""The stage of @categories."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from ruleengine.algorithms.categories import Category
from ruleengine.algorithms.logic.composition import Semantics
from ruleengine.algorithms.logic.terms import Term
from ruleengine.algorithms.parsing import combinatory, generation, ranking, results
from ruleengine.algorithms.parsing.combinatory import Combiner, Items
from ruleengine.algorithms.parsing.forest import Bounds, Step, TooLarge
from ruleengine.algorithms.parsing.results import Verdict
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Lexicon, Stage
from ruleengine.model.text import lower_variants
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.categories.sentence import Sentence


@dataclass(frozen=True, eq=False)
class CategoriesStage(Stage):
    combiner: Combiner
    lexicon: dict[str, list[int]]  # each word's entries, as positions in `combiner.entries`
    rule_spans: SpanTable  # for each entry
    entry_spans: SpanTable
    semantics: Semantics | None
    meanings: tuple[Term, ...]  # for each entry, if any has one

    def look_up(self, word: str) -> list[int]:
        return next((self.lexicon[key] for key in (word, *lower_variants(word)) if key in self.lexicon), [])

    def verdicts(self, batch: Batch) -> tuple[list[Sentence], list[Verdict]]:
        items, words = Items(self.combiner, Bounds()), batch.attribute("word")
        entries = words.map(lambda word: tuple(self.look_up(word))).tolist()
        forms = batch.column("form").tolist()
        sentences, verdicts = [], []
        for number in range(batch.sentence_count):
            start, end = batch.extent(number)
            end -= end - start > 1 and not entries[end - 1] and results.is_punctuation(forms[end - 1])
            sentence = Sentence(items, entries[start:end], forms[start:end], self.rule_spans, self.meanings)
            best, refusal = list[Step](), ""
            try:
                results.check_length(end - start)
                best = next(ranking.trees(sentence.forest()), []) if all(sentence.entries) else []
            except TooLarge as error:
                refusal = results.refuse(batch, number, error.bound)
            sentences.append(sentence)
            verdicts.append(Verdict(sentence, best, sentence.forest, refusal))
        return sentences, results.as_wanted(batch, verdicts)

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        sentences, verdicts = self.verdicts(batch)
        results.publish(batch, verdicts)
        if trace is not None:
            from ruleengine.notations.categories.explaining import record

            for number, (sentence, verdict) in enumerate(zip(sentences, verdicts, strict=True)):
                record(self.entry_spans, trace, number, sentence, verdict)
        if self.semantics:
            from ruleengine.algorithms.logic.meanings import publish

            publish(batch, self.semantics, sentences, verdicts, trace)

    def rules(self) -> Iterable[Span]:
        return dict.fromkeys(self.rule_spans)

    def alternatives(self) -> Iterable[Span]:
        sizes = Counter(self.rule_spans)
        return [entry for rule, entry in zip(self.rule_spans, self.entry_spans, strict=True) if sizes[rule] > 1]

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        from ruleengine.notations.categories.explaining import near_misses

        for number, (sentence, verdict) in enumerate(zip(*self.verdicts(batch), strict=True)):
            yield from near_misses(self.lexicon, self.rule_spans.rows_of(rule), number, sentence, verdict)

    def words_by_category(self) -> dict[Category, list[str]]:
        words: dict[Category, list[str]] = {}
        for word, entries in self.lexicon.items():
            for entry in entries:
                words.setdefault(self.combiner.entries[entry], []).append(word)
        return words

    def word_classes(self, lexicons: Sequence[Lexicon] = ()) -> dict[str, Hashable]:
        return {word: frozenset(self.combiner.entries[each] for each in own) for word, own in self.lexicon.items()}

    def sentences(
        self, lexicons: Sequence[Lexicon] = (), examples: Mapping[str, str] | None = None
    ) -> Iterator[Sequence[str]]:
        words = {
            category: [(examples or {}).get(word, word) for word in own]
            for category, own in self.words_by_category().items()
        }
        with results.refusing("listing this grammar's sentences"):
            grammar, lexical = combinatory.as_grammar(self.combiner, Bounds())
            yield from generation.sentences(grammar, lambda terminal: words[lexical[terminal - grammar.nonterminals]])

    def realiser(self, lexicons: Sequence[Lexicon] = ()) -> Callable[[str], list[str]]:
        from ruleengine.algorithms.logic import lambdas
        from ruleengine.algorithms.logic.meanings import ComposedMeanings
        from ruleengine.algorithms.logic.realising import Edge, Generator, express
        from ruleengine.notations.categories.meanings import rules_with

        items, semantics = Items(self.combiner, Bounds()), self.semantics
        assert semantics

        def meanings(words: Sequence[str]) -> ComposedMeanings:
            sentence = Sentence(items, list(map(self.look_up, words)), words, self.rule_spans, self.meanings)
            return ComposedMeanings(semantics, sentence, Verdict(sentence, sentence.forest().best(), sentence.forest))

        def is_sentence(symbol: int) -> bool:
            return self.combiner.is_goal(items.items[symbol][0])

        leaves = [
            Edge(items.number((self.combiner.entries[entry], "")), lambdas.reduced(self.meanings[entry]), (word,))
            for word, entries in self.lexicon.items()
            for entry in entries
        ]
        return partial(express, Generator(leaves, partial(rules_with, items), is_sentence, meanings))
