"""The FraCaS test suite in Bill MacCartney's XML: each problem is a pair of its premises and its hypothesis."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from xml.parsers import expat

from ruleengine.formats.readers.block import Block, Reader
from ruleengine.formats.readers.pairs import TextPair, batch_of_pairs
from ruleengine.model.batch import Batch, Item
from ruleengine.model.diagnostics import Diagnostic, InputError, Span

UNDEFINED = "undef"


class _Problems:
    def __init__(self, block: Block) -> None:
        self.block, self.pairs, self.seen = block, list[TextPair](), 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._text: list[str] = []
        self.parser.CharacterDataHandler = self._text.append
        self._item, self._section, self._is_heading = Item(), "", False
        self._sides: dict[str, list[str]] = {"p": [], "h": []}

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("p", "h", "comment"):
            self._text.clear()
            self._is_heading = attributes.get("class") == "section"
        elif name == "problem":
            label, line = attributes.get("fracas_answer", ""), self.parser.CurrentLineNumber
            self._item = Item(self.block.file, line, attributes.get("id", ""), label.strip(), True)
            self._sides = {"p": [], "h": []}

    def _end(self, name: str) -> None:
        if name in self._sides:
            self._sides[name].append(" ".join("".join(self._text).split()))
        elif name == "comment" and self._is_heading:
            self._section = "".join("".join(self._text).split()[:1])
        elif name == "problem":
            self.seen += 1
            self._finish([" ".join(side).strip() for side in self._sides.values()])

    def _finish(self, texts: list[str]) -> None:
        item = self._item
        if all(texts):
            fields = {"id": item.id, "section": self._section, "premises": len(self._sides["p"]), "label": item.label}
            self.pairs.append(TextPair(item, texts, fields))
            return
        message = f"problem {item.id} has no {'hypothesis' if texts[0] else 'premise'}"
        problem = Diagnostic(Span(item.file, item.line), "bad-input", message)
        if item.label == UNDEFINED:
            problem = problem._replace(code="left-out", message=f"{message}, and is left out", severity="notice")
        self.block.problems.append(problem)


def read_fracas(pieces: Iterable[str], block: Block) -> Iterator[Batch]:
    problems = _Problems(block)
    try:
        problems.parser.Parse("".join(pieces).encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        message = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(Diagnostic(Span(block.file, error.lineno), "bad-input", message)) from None
    if not problems.seen:
        message, hint = "this XML has no <problem>", "pairs in XML are read as FraCaS writes them, with <p> and <h>"
        raise InputError(Diagnostic(Span(block.file, 1), "bad-input", message, hint))
    yield batch_of_pairs(problems.pairs, block.needs_tokeniser()) if problems.pairs else Batch.of_words([])


FRACAS = Reader(stream=read_fracas, whole_items=True)
