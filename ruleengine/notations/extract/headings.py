"""The heading that each word of a document stands under."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import regex

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.items import item_starts

HEADING = "heading"

_NUMBERED = r"(?:(?i:section|article) )?(?:\d+(?:\.\d+)*|[IVX]+)[.)]? +"
_HEADING = regex.compile(
    r"^[^\S\n]*(?:#+ +(?<text>[^\n]*[^\s#])"  # Markdown
    rf"|(?:{_NUMBERED})?(?<text>\p{{Lu}}[\p{{L}}/&'-]*(?: [\p{{L}}/&'-]+){{0,4}}) ?:(?!\S)"  # Past history:
    rf"|(?:{_NUMBERED})?(?<text>\p{{Lu}}{{3}}[\p{{Lu}} /&',-]{{0,60}}?)\.?[^\S\n]*$"  # PAST HISTORY
    rf"|{_NUMBERED}(?<text>\p{{Lu}}\p{{L}}+(?: (?:of|and|to|\p{{Lu}}\p{{L}}+)){{0,5}})\.?[^\S\n]*$)",  # 4. Fees
    regex.MULTILINE,
)


def by_layout(batch: Batch) -> Iterator[tuple[int, str]]:
    """The first word and the text of each heading."""
    starts = batch.number("start")
    for sentence, origin in enumerate(batch.origins):
        first, last = batch.extent(sentence)
        if origin.text is not None and last > first and starts[first] >= 0:
            text, offsets = origin.text, starts[first:last] - starts[first]
        else:
            words = batch.words_of(sentence)
            text, offsets = " ".join(words), np.cumsum([0, *(len(word) + 1 for word in words)])[:-1]
        for found in _HEADING.finditer(text):
            yield first + int(np.searchsorted(offsets, found.start())), found["text"]


def headings_of(batch: Batch, found: Iterator[tuple[int, str]]) -> Column[str]:
    """A heading holds from its own first word to the next heading, or to the end of its document."""
    begins = dict.fromkeys(batch.bounds[item_starts(batch)].tolist(), "")
    begins |= {word: re.sub(r"^[#\s]+|[:\s]+$", "", text) for word, text in found}
    firsts = sorted(begins)
    codes = np.searchsorted(firsts, np.arange(len(batch)), "right") - 1
    return Column.gathered(codes, [begins[word] for word in firsts])
