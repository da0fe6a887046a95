"""Malt-TAB: one word a line, with its tag, the number of its head, and perhaps its relation."""

from __future__ import annotations

from collections import Counter

from ruleengine.formats.readers.block import Block, Layout, Reader, Top
from ruleengine.formats.readers.conllu import read_conllu
from ruleengine.formats.readers.iob import sample_rows
from ruleengine.model.batch import Batch

_COLUMNS = ("FORM", "XPOS", "HEAD", "DEPREL")


def malttab_layout(top: Top) -> Layout:
    widths = Counter(map(len, sample_rows(top.head)))
    return Layout("malttab", columns=_COLUMNS[:3] if widths[3] > widths[4] else _COLUMNS)


def read_malttab(block: Block) -> Batch:
    if block.tag_column == "upos":
        block.layout = block.layout._replace(columns=("FORM", "UPOS", *block.layout.columns[2:]))
    batch = read_conllu(block)
    # With no comments of their own, the sentences get a number and a text when they are written as CoNLL-U.
    batch.origins = [origin._replace(comments=origin.comments or None) for origin in batch.origins]
    return batch


MALTTAB = Reader(read_malttab, malttab_layout, unit="paragraph", bulk=3)
