"""One word a line: CoNLL-U, and the column files of the chunking tasks."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ruleengine.formats.views.base import View, sentence_numbers
from ruleengine.formats.views.interleaving import Strand, either, numbered, one_line, placed, plain, weave_sentences
from ruleengine.formats.views.sentences import carried_columns, sentence_texts, translations
from ruleengine.model.arrays import Bools, ranges
from ruleengine.model.attributes import normalised
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.column import Column
from ruleengine.model.items import item_of
from ruleengine.model.text import nfc

_NO_SPACE = "SpaceAfter=No"
_OWN_COMMENTS = ("sent_id", "text")


def _single_spaced(text: str) -> str:
    return text if text.isprintable() else " ".join(text.split())


def _field_comment(name: str, value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return f"# {_single_spaced(name)} = {_single_spaced(text)}".rstrip() + "\n"


def _opening(origin: Origin) -> str:
    if origin.opens != "item":
        return "# newpar\n" if origin.opens else ""
    item = item_of(origin)
    name = item.id or (f"{item.file}:{item.line}" if item.line and item.file else item.file)
    return f"# newdoc id = {_single_spaced(name)}\n" if name else "# newdoc\n"


class ConlluView(View):
    """What came from CoNLL-U goes out as it came. Others are put in NFC, with a number, their text and `SpaceAfter`."""

    numbered = True
    ending = "\n\n"

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        made = np.array([origin.comments is None for origin in batch.origins], bool)
        unspaced = (batch.number("joined") != 0) & np.repeat(made, batch.lengths)
        sizes = batch.number("token_size")
        tokens = np.flatnonzero(sizes > 1)
        before_words, after = self._other_lines(batch, tokens.tolist(), unspaced)
        unspaced[ranges(tokens, sizes[tokens])] = False
        misc = batch.column("misc")
        if unspaced.any():
            marks = Column(unspaced.astype(np.intp), ["", _NO_SPACE])
            misc = misc.combine(marks, lambda old, new: old if new in old else f"{old}|{new}".lstrip("|"))

        def cells(name: str) -> Column[str]:
            column = batch.column(name)
            return normalised(column).where(np.repeat(made, batch.lengths), column)

        parts: list[Strand | str] = [
            placed(len(batch), list(before_words), before_words.values()),
            numbered(batch.position + 1, "{}\t"),
            plain(cells("form"), blank="_"),
            *(plain(cells(name), "\t", blank="_") for name in ("lemma", "upos", "xpos", "feats")),
            numbered(batch.number("head"), "\t{}", "\t_"),
            *(plain(batch.column(name), "\t", blank="_") for name in ("rel", "deps")),
            plain(misc, "\t", "\n", "_"),
        ]
        comments = list(self._comments(batch, first, made.any()))
        for empty in np.flatnonzero(batch.lengths == 0).tolist():
            comments[empty] = after[empty] = ""  # CoNLL-U has no way to write a sentence of no words
        return weave_sentences(batch, parts, comments, after)

    def _other_lines(self, batch: Batch, tokens: list[int], unspaced: Bools) -> tuple[dict[int, str], list[str]]:
        """The empty nodes and ranges that stand before words, and what ends each sentence."""
        before: dict[int, str] = {}
        after = ["\n"] * batch.sentence_count
        for sentence in [number for number, origin in enumerate(batch.origins) if origin.empty_nodes]:
            for words, line in reversed(batch.origins[sentence].empty_nodes):
                word = int(batch.bounds[sentence]) + words
                if word < batch.bounds[sentence + 1]:
                    before[word] = f"{line}\n{before.get(word, '')}"
                else:
                    after[sentence] = f"{line}\n{after[sentence]}"
        sizes, numbers = batch.number("token_size")[tokens], batch.position[tokens] + 1
        rows = np.array(tokens, np.intp)
        forms, cells = batch.column("token").take(rows).tolist(), batch.column("token_cells").take(rows).tolist()
        listed = zip(tokens, numbers.tolist(), sizes.tolist(), forms, cells, unspaced[rows + sizes - 1], strict=True)
        for word, number, size, form, rest, joined in listed:
            form = nfc(form) if batch.origins[batch.sentence_of[word]].comments is None else form
            rest = rest or "_\t" * 7 + (_NO_SPACE if joined else "_")
            before[word] = f"{before.get(word, '')}{number}-{number + size - 1}\t{one_line(form) or '_'}\t{rest}\n"
        return before, after

    def _comments(self, batch: Batch, first: int, any_made: bool | np.bool_) -> Iterator[str]:
        texts = sentence_texts(batch) if any_made else []
        numbers, translated = sentence_numbers(batch, first), translations(batch, self.signatures)
        for sentence, origin in enumerate(batch.origins):
            if origin.comments is None:
                lines = (
                    f"{_opening(origin)}# sent_id = {numbers[sentence]}\n# text = {_single_spaced(texts[sentence])}\n"
                )
            else:
                lines = "\n".join(origin.comments) + "\n" if origin.comments else ""
            if origin.fields:
                for name, value in origin.fields.items():
                    lines += _field_comment(f"record_{name}" if name in _OWN_COMMENTS else name, value)
            lines += _field_comment("translation", translated[sentence]) if translated else ""
            yield nfc(lines) if origin.comments is None else lines


class IobView(View):
    """Word, tag and IOB2 chunk tag. A sentence with no tags has no tag column; one with a spaced word has tabs."""

    ending = "\n\n"

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        def anywhere_in_sentence(marked: Bools) -> Bools:
            found: Bools = (np.bincount(batch.sentence_of[marked], minlength=batch.sentence_count) > 0)[
                batch.sentence_of
            ]
            return found

        form = batch.column("form")
        others = [batch.column(name) for name in carried_columns(batch) if re.fullmatch(r"other column\d+", name)]
        spaced = anywhere_in_sentence(form.test(re.compile(r"\s").search))
        parts: list[Strand | str] = [plain(form, blank="_")]
        for column in (self.tags(batch), *others):
            shown, cells = anywhere_in_sentence(column.test(bool)), plain(column, blank="_")
            parts.append(Strand(np.where(shown, 1 + spaced, 0), ["", " ", "\t"]))
            parts.append(Strand(np.where(shown, cells.codes, len(cells.texts)), [*cells.texts, ""]))
        parts += [either(spaced, "\t", " "), plain(batch.column("chunk"), after="\n", blank="O")]
        return weave_sentences(batch, parts, "", "\n")
