"""The protocol between the interpreter and a compiled section."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Protocol, TypeVar, runtime_checkable

from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.glosses import Glosser
from ruleengine.model.readings import Cohort
from ruleengine.model.trace import NearMiss, Trace, Working
from ruleengine.model.typography import Typography

# Keys of `Signature.values` that are no attributes: the names of matches, of their captures and of their fields.
LISTS_OF_NAMES = ("match", "capture", "field")

Made = TypeVar("Made")


@dataclass(frozen=True, eq=False)
class Signature:
    """What a stage needs and gives.

    Both name registered layers. `tag` stands for either column of tags.

    `values` lists, by attribute (`xpos`, `upos`, `chunk`, `label`, `rel` or a feature's name), every value that the
    stage can assign; None stands for values that it cannot list. An attribute in `replaces` keeps no earlier value.
    """

    view: str | None = None  # the default view after this stage
    requires: frozenset[str] = frozenset()
    provides: frozenset[str] = frozenset()
    values: Mapping[str, frozenset[str] | None] = field(default_factory=dict)
    replaces: frozenset[str] = frozenset()
    # Bare names that look like tags but that nothing above gives. Input with no tags and no such word is refused.
    expected_tags: frozenset[str] = frozenset()
    typography: Typography = field(default_factory=Typography)  # the interpreter fills it in from the section's text
    whole_items: bool = False  # whether a batch must never be cut inside a document
    consults: frozenset[str] = frozenset()  # sections above, by name, whose tags it reads as they gave them
    needs_pairs: bool = False  # whether input is read as pairs without being asked
    glosser: Glosser | None = None  # for the views; the interpreter fills it in from a stage that has `gloss`
    reads_words: bool = True  # if no stage does, each side of a pair is left whole
    file_format: str = ""  # the format of input files for which the user names none
    outlasts: frozenset[str] = frozenset()  # the views of later stages that do not take the place of its own

    def __getstate__(self) -> dict[str, object]:
        """A sentence that is pickled does not take its analyser along."""
        return {**self.__dict__, "glosser": None}

    @property
    def tags_words(self) -> bool:
        """Whether it is a tagger. An analyser's tags only come with its analyses."""
        return not self.provides.isdisjoint(("xpos", "upos")) and "morphs" not in self.provides

    @property
    def lists_candidates(self) -> bool:
        """Whether it gives candidates and leaves the choice among them to later stages."""
        return self.provides > {"candidates"} and "scores" not in self.provides

    @property
    def prunes_candidates(self) -> bool:
        return self.provides == {"candidates"}


@dataclass(frozen=True, eq=False)
class Stage:
    """A compiled section. Subclasses are frozen dataclasses of plain data, which the cache stores as it is.

    Plain data is None, numbers, strings, numeric arrays, lists, tuples, frozensets, dicts, and the dataclasses and
    named tuples of this package and of plug-ins. Arrays and lists of strings open fastest. Anything else (compiled
    expressions, indexes, bounded memos) belongs in a `cached_property`. One stage serves many threads.
    """

    signature: Signature
    serves: ClassVar[str] = ""  # the kind of section without which, below it, this one does nothing

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        """Changes the batch. Sections that only serve later ones do nothing."""

    def rules(self) -> Iterable[Span]:
        """Every rule and table row, as traces name them."""
        raise NotImplementedError

    def alternatives(self) -> Iterable[Span]:
        """The alternatives within rules that traces count."""
        return ()

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        """Where the rule came close, on a copy of the batch as this stage received it."""
        return ()

    def workings(self) -> Mapping[str, Working]:
        """What `explain --working` can show, by name. One that is named like a view is the picture for that view."""
        return {}

    def linked(self, stages_above: Callable[..., Sequence[Stage]]) -> Stage:
        """The stage as it runs. Here it takes what is too large to copy into its cache entry, such as a thesaurus."""
        return self

    def check_host(self) -> None:
        """Raises an Error if its rules call a function that the host in force does not lend."""

    def completed(self, neighbours: Neighbours) -> Stage:
        """The stage once the whole pipeline has loaded without errors. Here it can take what stands below it."""
        return self

    def borrows(self, lender: Stage) -> bool:
        """Whether it applies the rules of this other stage, which stands above it or in a file that it loaded."""
        return False

    def takes_over(self, above: Stage) -> bool:
        """Whether it runs that stage on words of its own, so that the stage does nothing in its own place."""
        return False


class Neighbours(Protocol):
    """The rest of a stage's pipeline."""

    @property
    def above(self) -> Sequence[Stage]: ...

    @property
    def below(self) -> Sequence[Stage]: ...

    def load(self, path: str, span: Span) -> Sequence[Stage]:
        """As `Context.load`."""

    def cached(self, name: str, make: Callable[[], Made]) -> Made:
        """Plain data that follows from the pipeline alone, which is made only if the cache lacks it."""


@runtime_checkable
class Tokeniser(Protocol):
    def split(
        self, pieces: Iterable[str], file: str = "", *, lines: bool = False, offset: int = 0, line: int = 1
    ) -> Iterator[Batch]:
        """Sentences of a text that arrives in pieces, cut anywhere; a batch follows each piece that ends a sentence.

        With `lines`, each line is one sentence. `offset` and `line` say where in the file the text begins.
        """

    def split_each(self, texts: Sequence[str], one_sentence: bool = False) -> tuple[Batch, list[int]]:
        """The sentences of many short texts with offsets into each text, and the text that each sentence came from."""


@runtime_checkable
class WordGenerator(Protocol):
    def spell(self, request: str) -> list[str]:
        """The sorted spellings of `big+est` or `walk[Tense=Past]`."""


@runtime_checkable
class SentenceGenerator(Protocol):
    def sentences(
        self, lexicons: Sequence[Lexicon] = (), examples: Mapping[str, str] | None = None
    ) -> Iterator[Sequence[str]]:
        """The language of a grammar, lazily, the shortest first.

        The lexicons' words take the place of tags, and each word's example, if it has one, takes its own.
        """

    def word_classes(self, lexicons: Sequence[Lexicon] = ()) -> Mapping[str, object]:
        """For each word, a key that it shares with those that can replace it in every sentence."""


@runtime_checkable
class MeaningGenerator(Protocol):
    def realiser(self, lexicons: Sequence[Lexicon] = ()) -> Callable[[str], list[str]]:
        """For a stage that gives meanings: a function from a lambda term to the sentences that mean it."""


@runtime_checkable
class SentenceSampler(Protocol):
    def samples(self, seed: int) -> Iterator[Sequence[str]]:
        """Sentences drawn at random, without end. The same seed gives the same ones."""


@runtime_checkable
class Lexicon(Protocol):
    @property
    def column(self) -> str: ...

    def words(self) -> Iterable[str]:
        """The listed words, in the order of the file."""

    def look_up(self, word: str) -> Cohort:
        """The word's candidates, with their counts as weights."""

    def lists(self, word: str) -> bool:
        """Whether the word has an entry of its own, and is not guessed."""

    def tag_totals(self) -> Mapping[str, float]:
        """Each tag's count over the listed words."""
