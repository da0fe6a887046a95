"""The gold labels of whole texts."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Iterable

from ruleengine.formats.readers.sentences import as_text
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.items import item_of, item_starts
from ruleengine.model.text import nfc

_FIELDS = ("label", "class", "category")
WHERE_LABELS_ARE = "give each record a field label, or put the files of each class in a folder of its name"


def _label(origin: Origin) -> str:
    item = item_of(origin)
    if item.is_pair:
        return item.label
    if origin.fields is not None:
        fields = {name.lower(): value for name, value in origin.fields.items()}
        return next((as_text(fields[name]) for name in _FIELDS if name in fields), "")
    return os.path.basename(os.path.dirname(os.path.abspath(item.file))) if os.path.isfile(item.file) else ""


def gold_labels(batch: Batch) -> list[str]:
    """For each item, its record's label or the name of its file's folder; "" if it has none."""
    return [nfc(" ".join(_label(batch.origins[start]).split())) for start in item_starts(batch)]


def alike_labels(labels: Iterable[tuple[str, Origin]]) -> list[Diagnostic]:
    """Notices of labels that are probably one, typed in two ways."""
    seen, first, notices = set(), dict[str, str](), []
    for label, origin in labels:
        if label and label not in seen:
            seen.add(label)
            other = first.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
            if other != label:
                place, message = Span(origin.file, origin.line), f"{label} and {other} count as different labels"
                notices.append(
                    Diagnostic(place, "alike-labels", message, "if they are one, spell it one way", "notice")
                )
    return notices
