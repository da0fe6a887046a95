"""What every view is."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from ruleengine.formats.views.interleaving import one_line
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.items import as_one_line, has_pairs, items_in
from ruleengine.model.layers import ItemLayer, SentenceLayer
from ruleengine.model.stage import Signature

_SENTENCES_THAT_NAME_FIELDS = 100

# As `first`, for a worker that does not know how many sentences come before its own. See `renumbered`.
UNKNOWN = -(1 << 62)


class View:
    """Keeps no state, so that output does not depend on how the input is batched or spread over processes."""

    requires: frozenset[str] = frozenset()
    numbered = False  # whether the output depends on `first`
    ending = ""  # what ends each sentence, if the output can be cut there
    line_an_item = False  # whether the lines of a pair's sentences are printed as one
    file_format = ""  # how it wants files read, where the rules expect a format too and the user names none
    file_an_item = ""  # the extension of the file that each item gets in a folder, if a file can hold only one

    def __init__(
        self, signatures: Sequence[Signature] = (), parses: int | None = 1, fields: Sequence[str] = ()
    ) -> None:
        self.signatures, self.parses, self.fields = signatures, parses, fields

    def header(self) -> str:
        return ""

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        """Pieces of output. `first` is the number of sentences before this batch."""
        raise NotImplementedError

    def printed(self, batch: Batch, first: int) -> Iterable[str]:
        """What the user sees."""
        if not (self.line_an_item and self.parses == 1 and has_pairs(batch)):
            return self.render(batch, first)
        lines = "".join(self.render(batch, first)).split("\n")
        return ["".join(f"{as_one_line(batch, sentences, lines)}\n" for sentences in items_in(batch))]

    def agrees(self, printed: str, expected: str) -> bool:
        """Whether a test passes. White space is collapsed in both."""
        return printed == expected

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
        given = {layer for signature in self.signatures for layer in signature.provides}
        return "upos" if "upos" in given and "xpos" not in given else "tag"

    def tags(self, batch: Batch) -> Column[str]:
        first, second = ("upos", "xpos") if self.tag_column == "upos" else ("xpos", "upos")
        tags = batch.column(first)
        return tags.otherwise(batch.column(second)) if second in batch.columns else tags


class LineView(View):
    """Prints one line a sentence."""

    ending = "\n"
    line_an_item = True


class BinaryView(View):
    """Writes a file that is not text. `render` describes that, for tests and explanations."""

    def write(self, batches: Iterable[Batch], stream: IO[bytes]) -> None:
        raise NotImplementedError


class LayerView(View):
    """Prints the text of a layer's value: a line for each item if that is its scope, and else for each sentence."""

    layer: SentenceLayer[Any]

    def __init_subclass__(cls) -> None:
        cls.requires, cls.line_an_item = frozenset({cls.layer.name}), cls.layer.scope != "item"

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        values = self.layer.of_items(batch) if isinstance(self.layer, ItemLayer) else self.layer.get(batch)
        yield "".join(f"{'' if value is None else one_line(self.layer.text(value))}\n" for value in values)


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
