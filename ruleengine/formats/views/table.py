"""For people: each sentence as aligned columns, with whatever else is known beneath."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ruleengine.formats.readers.sentences import as_text
from ruleengine.formats.views.base import View
from ruleengine.formats.views.sentences import candidate_tags, lines_of, sentence_texts, translations
from ruleengine.formats.views.words import analyses_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.layers import layer_notes
from ruleengine.model.terminal import printable, tabulate

_LINE_BREAKS = re.compile(r"[\t-\r\x1c-\x1f\x85\u2028\u2029]")


def _visible(text: str) -> str:
    return printable(_LINE_BREAKS.sub(" ", text))


class TableView(View):
    ending = "\n\n"

    """A sentence has only the columns in which it has something."""

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        columns = {name: column.map(_visible) for name, column in self._columns(batch).items() if any(column.values)}
        notes = self._notes(batch)
        output = []
        for sentence, text in enumerate(sentence_texts(batch)):
            start, end = batch.extent(sentence)
            cells = {"id": [str(number + 1) for number in range(end - start)]}
            cells |= {name: column.tolist(start, end) for name, column in columns.items()}
            shown = {name: values for name, values in cells.items() if any(values)}
            if set(shown.get("chunk", ())) == {"O"} or (batch.shows_parse is not None and batch.shows_parse[sentence]):
                shown.pop("chunk", None)
            remarks = [(name, lines[sentence]) for name, lines in notes.items() if lines and lines[sentence]]
            remarks += ((name, as_text(value)) for name, value in (batch.origins[sentence].fields or {}).items())
            rows = ([cell or "_" for cell in row] for row in zip(*shown.values(), strict=True))
            lines = [_visible(" ".join(text.split())), *tabulate([list(shown), *rows])]
            output.append("\n".join([*lines, *(_visible(f"{name}: {remark}") for name, remark in remarks)]) + "\n\n")
        yield "".join(output)

    def _columns(self, batch: Batch) -> dict[str, Column[str]]:
        candidates = candidate_tags(batch, self.tag_column)
        return {
            "word": batch.column("form"),
            **{name: batch.column(name) for name in ("stem", "lemma", "upos", "xpos")},
            "candidates": candidates.map(lambda tags: "|".join(tags) if len(tags) > 1 else ""),
            "chunk": batch.column("chunk"),
            "head": Column.of(batch.number("head").tolist()).map(lambda head: str(head) if head >= 0 else ""),
            "rel": batch.column("rel"),
            "morphs": analyses_of(batch),
            "features": batch.column("feats"),
        }

    def _notes(self, batch: Batch) -> dict[str, list[str]]:
        notes = {}
        if batch.has("phrases") or batch.parses is not None:
            trees, with_phrases = lines_of(batch, "tree", self.signatures), set(batch.phrases.sentence.tolist())
            shown = batch.parses is not None
            notes["tree"] = [tree if shown or number in with_phrases else "" for number, tree in enumerate(trees)]
        if batch.parses is not None:
            notes["parses"] = lines_of(batch, "count")
            notes["reason"] = ["" if forest.parsed() else forest.reason() for forest in batch.parses]
        if batch.scores is not None:
            # A grammar with no weights gives only 1 and 0, which the number of parses already says.
            notes["prob"] = ["" if line in ("0", "1") else line for line in lines_of(batch, "prob")]
        if batch.matches is not None:
            notes["matches"] = lines_of(batch, "matches")
        for sentence in range(batch.sentence_count):
            for name, text in layer_notes(batch, sentence).items():
                notes.setdefault(name, [""] * batch.sentence_count)[sentence] = text
        return {**notes, "translation": translations(batch, self.signatures)}
