"""The sentences of a grammar, with a word for each terminal."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING

from ruleengine.algorithms.parsing import agenda, cky, generation, grounding
from ruleengine.algorithms.parsing.forest import Bounds, Leaf, TooLarge, Words
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.model import tagging
from ruleengine.model.batch import Batch
from ruleengine.model.stage import Lexicon
from ruleengine.model.text import lower
from ruleengine.notations.cfg.grammar import CompiledCfg
from ruleengine.notations.cfg.terminals import positive_tests

if TYPE_CHECKING:
    from ruleengine.algorithms.fst import Transducer

_LONGEST_TRIED = 40


class Language:
    """A terminal stands for the words that it names, else for those of the lexicons that pass it, else for itself."""

    def __init__(self, stage: CompiledCfg, lexicons: Sequence[Lexicon]) -> None:
        self.stage, self.grammar = stage, stage.grammar
        terminals = range(self.grammar.nonterminals, len(self.grammar.names))
        named = {terminal: self._named(terminal) for terminal in terminals}
        listed = dict.fromkeys(word for lexicon in lexicons for word in lexicon.words())
        vocabulary = list(dict.fromkeys([*(word for words in named.values() for word in words), *listed]))
        self.leaves: dict[str, Sequence[Leaf]] = dict(zip(vocabulary, self._read(vocabulary, lexicons), strict=True))
        self.words: dict[Leaf, list[str]] = {}
        for word, leaves in self.leaves.items():
            for leaf in leaves:
                if word in (named[leaf.terminal] or listed):
                    self.words.setdefault(leaf, []).append(word)
        self.placeholders: dict[str, int] = {}
        for terminal in sorted(set(terminals) - {leaf.terminal for leaf in self.words}):
            self.words[Leaf(terminal)] = list(named[terminal]) or [self._placeholder(terminal)]
            for word in self.words[Leaf(terminal)]:
                self.leaves[word] = [*self.leaves.get(word, ()), Leaf(terminal)]
                self.placeholders[word] = terminal

    def _tested(self, terminal: int, attributes: Sequence[str]) -> list[str]:
        tests = positive_tests(self.stage.terminals[terminal - self.grammar.nonterminals].condition)
        return [text for test in tests if test.attribute in attributes for text in sorted(test.strings)]

    def _named(self, terminal: int) -> dict[str, None]:
        name = self.grammar.names[terminal]
        spellings = [name if word == lower(name) else word for word in self._tested(terminal, ["lower"])]
        return dict.fromkeys(filter(None, spellings or self._tested(terminal, ["word"])))

    def names_words(self, terminal: int) -> bool:
        return bool(self._named(terminal))

    def _placeholder(self, terminal: int) -> str:
        name, tags = self.grammar.names[terminal], self._tested(terminal, ["tag"])
        return tags[0] if len(tags) == 1 and name.startswith("[") else "".join(name.split())

    def _read(self, words: list[str], lexicons: Sequence[Lexicon]) -> list[list[Leaf]]:
        batch = Batch.of_words([words])
        for lexicon in lexicons:
            cohorts = batch.column("form").map(lexicon.look_up)
            tagging.set_candidates(batch, cohorts, lexicon.column)
            tagging.show_first(batch, cohorts, lexicon.column)
        return [list(word) for word in self.stage.index.words(batch, self.stage.tries_candidates)]

    def sentences(self, examples: Mapping[str, str]) -> Iterator[tuple[str, ...]]:
        return self._generate(lambda leaf: (examples.get(word, word) for word in self.words[leaf]), None)

    def word_graph(self) -> Transducer:
        from ruleengine.algorithms.regular import regular_cover

        grammar, leaves = self.without_features()
        words = {terminal: [word for leaf in own for word in self.words[leaf]] for terminal, own in leaves.items()}
        return regular_cover(grammar, words, self.stage.weighted)

    def without_features(self) -> tuple[Grammar, dict[int, list[Leaf]]]:
        grammar = self.grammar
        leaves: dict[int, list[Leaf]] = {}
        if grammar.has_features:
            grammar, labels = grounding.ground(agenda.parse_anything(grammar, Bounds(), self.words))
            for terminal in range(grammar.nonterminals, len(labels)):
                leaves[terminal] = [Leaf(labels[terminal].symbol, 1, labels[terminal].features[0])]
        else:
            for leaf in self.words:
                leaves.setdefault(leaf.terminal, []).append(leaf)
        return grammar, leaves

    def _generate(self, words: Callable[[Leaf], Iterable[str]], most: int | None) -> Iterator[tuple[str, ...]]:
        grammar, leaves = self.without_features()
        return generation.sentences(grammar, lambda terminal: chain.from_iterable(map(words, leaves[terminal])), most)

    def word_classes(self) -> dict[str, Hashable]:
        roles: dict[int, set[Hashable]] = {}
        for production in self.grammar.productions:
            for terminal in filter(self.grammar.is_terminal, production.right):
                right = tuple(-1 if symbol == terminal else symbol for symbol in production.right)
                roles.setdefault(terminal, set()).add((production.left, right, production.features))
        kinds = {terminal: frozenset(each) for terminal, each in roles.items()}
        return {
            word: (frozenset((kinds.get(leaf.terminal), leaf.features) for leaf in leaves), len(leaves))
            for word, leaves in self.leaves.items()
        }

    def ambiguous(self, most: int) -> Iterator[tuple[str, ...]]:
        """Those of the shortest sentences that have several parses. Of words that behave alike, one is tried."""
        classes, examples = self.word_classes(), dict[Hashable, str]()

        def example(word: str) -> str:
            return examples.setdefault(classes[word], word)

        sentences = islice(
            filter(None, self._generate(lambda leaf: map(example, self.words[leaf]), _LONGEST_TRIED)), most
        )
        return (each for each in sentences if self._count([self.leaves[word] for word in each]) > 1)

    def _count(self, words: Words) -> int:
        if self.grammar.has_features:
            return agenda.parse(self.grammar, words, "bottom-up", Bounds()).count()
        try:
            return cky.ChartForest(self.stage.parser(Bounds()), words).count()
        except TooLarge:
            return 0
