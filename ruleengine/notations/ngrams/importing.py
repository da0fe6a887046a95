"""Lets an ARPA file be run or included as it stands."""

from __future__ import annotations

import os

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.quoting import quote
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.source import Source


def arpa_sections(source: Source, *_: object) -> list[RawSection]:
    header = f"@ngrams table={quote(os.path.basename(source.name))}"
    return [RawSection("ngrams", Span(source.name, 1, 1, 1, len("@ngrams") + 1), header, "", 2)]
