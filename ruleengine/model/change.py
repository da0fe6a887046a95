"""The unit of a trace."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.model.diagnostics import Span

# The note of a change to a translation that spells no word.
REARRANGED = "it moves words or sets their features"


class Change(NamedTuple):
    """One decision about the words `start` to `end` (exclusive, from 0) of a sentence. In order, they replay a run.

    | layer | `old` and `new` |
    | --- | --- |
    | `xpos`, `upos`, `chunk`, `lemma`, `feats`, `stem`, `deps`, `misc` | the column's value |
    | `token` | the surface token, and the word made from it |
    | `candidates` | tags joined by `|`, the likeliest first |
    | `morphs` | an analysis, as the view prints it |
    | `phrase` | a label (`old` is empty) |
    | `arc` | `relation:head`, the head counted from 1 and 0 for the root |
    | `match` | the match, as the view prints it |
    | `translation` | target words; the span is that of the source words behind them |

    `rule` is None where no rule decided; `note` then names the default that did.
    """

    rule: Span | None
    layer: str
    sentence: int
    start: int
    end: int
    old: str
    new: str
    note: str = ""
