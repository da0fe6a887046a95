"""The rule `change`, which adds features to candidates or gives them other values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.features import format_features, parse_features
from ruleengine.model.memo import memoized
from ruleengine.model.readings import Cohort, Reading
from ruleengine.model.tagging import set_candidates, show
from ruleengine.notations.constraints.candidates import Candidates
from ruleengine.notations.constraints.rules import Constraint

Features = tuple[tuple[str, str], ...]


@memoized
def _changed(change: tuple[Reading, str, Features]) -> Reading:
    """A reading from an analyser gets each feature as a tag too, in the place of the one that it had."""
    reading, shown, features = change
    old = parse_features(shown)
    if all(old.get(name) == value for name, value in features):
        return reading
    tags = reading.tags
    for name, value in features if tags else ():
        new, names = name if value == "yes" else f"{name}={value}", [tag.partition("=")[0] for tag in tags]
        at = names.index(name, 1) if name in names[1:] else len(tags)
        tags = (*tags[:at], new, *tags[at + 1 :])
    return reading._replace(feats=format_features({**old, **dict(features)}), tags=tags, analysis="")


def changed_cohorts(rule: Constraint, candidates: Candidates) -> dict[int, Cohort]:
    """By word. A candidate for which a variable could have several values becomes one for each."""
    rows, wanted = candidates.rows, defaultdict[int, dict[Features, None]](dict)
    for binding, chosen in rule.matches(candidates, np.arange(len(rows.sizes))):
        features = tuple((name, binding[value] if is_variable else value) for name, value, is_variable in rule.features)
        for row in chosen.tolist():
            wanted[row][features] = None
    shown, found = rows.attribute("feats"), {}
    for word in np.unique(rows.owners[list(wanted)]).tolist():
        old = rows.cohorts[word]
        made = (
            _changed((reading, shown[row], features))
            for row, reading in enumerate(old, int(rows.bounds[word]))
            for features in wanted.get(row, [()])
        )
        if (new := tuple(dict.fromkeys(made))) != old:
            found[word] = new
    return found


def store(batch: Batch, column: str, cohorts: Mapping[int, Cohort]) -> None:
    """Each word goes on showing its tag."""
    if not cohorts:
        return
    changed = np.zeros(len(batch), bool)
    changed[list(cohorts)] = True
    new = Column.of(cohorts.get(word, ()) for word in range(len(batch)))
    if "word" not in batch.cohorts:
        set_candidates(batch, batch.candidates(column))
    batch.cohorts["word"] = new.where(changed, batch.cohorts["word"])

    def showing(cohort: Cohort, tag: str) -> Reading:
        return min(cohort, key=lambda reading: reading.tag(column) != tag, default=Reading())

    show(batch, new.combine(batch.attribute(column), showing), changed, keep_tags=True)
