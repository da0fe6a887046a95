"""What every view is."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.stage import Signature

Result = TypeVar("Result")

_SENTENCES_THAT_NAME_FIELDS = 100

# As `first`, for a worker that does not know how many sentences come before its own. See `renumbered`.
UNKNOWN = -(1 << 62)


class View:
    """Keeps no state, so that output does not depend on how the input is batched or spread over processes."""

    needs: frozenset[str] = frozenset()
    numbered = False  # whether the output depends on `first`

    def __init__(
        self, signatures: Sequence[Signature] = (), parses: int | None = 1, fields: Sequence[str] = ()
    ) -> None:
        self.signatures, self.parses, self.fields = signatures, parses, fields

    def header(self) -> str:
        return ""

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        """Pieces of output. `first` is the number of sentences before this batch."""
        raise NotImplementedError

    def footer(self) -> str:
        return ""

    def document(self, pieces: Iterable[str]) -> Iterator[str]:
        """A whole output, from the pieces that `render` gave."""
        yield self.header()
        yield from pieces
        yield self.footer()

    @property
    def tag_column(self) -> str:
        """`upos` if that is the only column that the pipeline fills, so that its own tags are the ones shown."""
        given = {layer for signature in self.signatures for layer in signature.gives}
        return "upos" if "upos" in given and "xpos" not in given else "tag"

    def tags(self, batch: Batch) -> Column[str]:
        first, second = ("upos", "xpos") if self.tag_column == "upos" else ("xpos", "upos")
        tags = batch.column(first)
        return tags.otherwise(batch.column(second)) if second in batch.columns else tags


def within_limits(batch: Batch, sentence: int, results: Iterable[Result]) -> Iterator[Result]:
    """Results that are worked out on request. If that passes a limit they stop, and the sentence is reported."""
    try:
        yield from results
    except LimitError as error:
        batch.report(sentence, error.diagnostics[0])


def unless_refused(batch: Batch, sentence: int, work: Callable[[], Result]) -> Result | None:
    return next(within_limits(batch, sentence, (each() for each in [work])), None)


def sentence_numbers(batch: Batch, first: int) -> list[str]:
    if first >= 0:
        return list(map(str, range(first + 1, first + batch.sentence_count + 1)))
    return [f"\0{first - UNKNOWN + number}\0" for number in range(1, batch.sentence_count + 1)]


def renumbered(output: bytes, first: int) -> bytes:
    """Output that was rendered from `UNKNOWN` on, with its sentences numbered after `first`. Input holds no NUL."""
    pieces = output.split(b"\0")
    pieces[1::2] = [b"%d" % (first + int(number)) for number in pieces[1::2]]
    return b"".join(pieces)


def fields_of(batch: Batch) -> tuple[str, ...]:
    """The names of the fields that the first records carry."""
    origins = (batch.origins[index] for index in range(min(batch.sentence_count, _SENTENCES_THAT_NAME_FIELDS)))
    return tuple(dict.fromkeys(name for origin in origins for name in origin.fields or ()))
