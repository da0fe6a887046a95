"""What the left side of a learned rule may ask: one template a line.

The starting point was Zhang and Nivre (2011), "Transition-based dependency parsing with rich non-local features".
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from ruleengine.model.batch import Batch
from ruleengine.model.features import values_by_feature
from ruleengine.notations.malt.slots import Slot

Template = tuple[Slot, ...]

# Rules from these vote for relations as well as for moves.
_LABELLING = """
i0.lower
i0.xpos
s0.lower
s0.xpos
i0.before.xpos i0.xpos
i0.left.lower i0.upos
i0.lower i0.left.lower
s0.before.xpos s0.xpos
s0.left.lower s0.upos
s0.left.rel s0.left2.rel
s0.lower i0.left.lower
s0.lower i0.upos
s0.upos i0.lower
s0.upos i0.upos
s0.xpos i0.xpos
i0.left.rel i0.left2.rel s0.upos
i0.xpos i0.left.xpos s0.rel
s0.rel s0.upos i0.upos
s0.shape i0.shape distance
s0.upos i0.upos distance
s0.upos i0.upos i0.left.lower
s0.upos i0.upos i0.left.rel
s0.upos i0.upos i1.upos
s0.upos i0.upos s0.left.rel
s0.upos i0.upos s0.right.rel
"""

# Rules from these vote only for moves, which makes them short to write and quick to count.
_STRUCTURAL = """
i0.left.lower
i0.suffix3
i1.lower
i2.lower
s0.head.lower
s0.right.lower
s0.suffix3
i0.before.lower i0.lower
i0.before.lower i0.upos
i0.left2.lower i0.left.rel
i0.lower distance
i0.lower i0.xpos
i0.lower i1.lower
i0.lower i1.xpos
i0.xpos i1.lower
i0.xpos i1.xpos
i1.lower i2.lower
i1.lower i2.upos
i1.suffix3 i0.upos
i1.upos i2.lower
i2.xpos i3.xpos
s0.before.lower s0.lower
s0.before.lower s0.upos
s0.head.upos s0.rel
s0.left.lower i0.left.lower
s0.left.lower i0.upos
s0.lower distance
s0.lower i0.left.rel
s0.lower i0.lower
s0.lower i0.xpos
s0.lower s0.left.lower
s0.lower s0.left.rel
s0.lower s0.right.rel
s0.lower s0.xpos
s0.rel i0.lower
s0.right.lower i0.upos
s0.suffix2 i0.suffix2
s0.suffix3 i0.upos
s0.upos i0.suffix3
s0.xpos i0.lower
s1.left.lower i0.left.lower
s1.lower i0.left.lower
s1.lower i0.lower
s1.lower i0.upos
s1.lower s0.upos
s2.lower i0.left.lower
i0.upos i1.upos i2.upos
i0.xpos i1.xpos i2.xpos
s0.after.lower s0.upos i0.upos
s0.after.xpos s0.xpos i0.xpos
s0.head.xpos s0.xpos i0.xpos
s0.left.rel i0.left.rel s0.rel
s0.lower i0.upos i1.upos
s0.rel i0.xpos i1.xpos
s0.right.rel s0.right2.rel s0.upos
s0.shape i0.shape i1.shape
s0.upos i0.lower i1.upos
s0.upos i0.upos i1.lower
s0.upos i0.upos i2.lower
s0.xpos i0.xpos i1.xpos
s0.xpos i1.xpos i2.xpos
s1.lower s0.rel i0.upos
s1.rel s0.rel i0.upos
s1.shape i0.shape i0.left.rel
s1.upos s0.upos i0.upos
s1.xpos i0.xpos i0.left.rel
i0.upos i1.upos i2.upos i3.upos
s0.before.upos s0.upos s0.after.upos i0.upos
s0.upos i0.upos i0.left.rel i1.upos
s0.xpos s0.left.rel i0.xpos i0.left.rel
s1.upos s0.upos i0.upos i1.upos
s2.upos s1.upos s0.upos i0.upos
s2.xpos s2.rel i0.xpos i0.left.rel
i0.upos i1.upos i2.upos i3.upos i4.upos
s0.upos s0.rel s0.left.rel i0.upos i1.upos
s1.xpos s1.rel s1.left.rel i0.xpos i0.left.rel
"""


# For each feature F that is read. These vote for relations too.
_OF_FEATURE = """
s0.F s0.upos i0.upos
s0.upos i0.F i0.upos
s0.F s0.upos i0.F i0.upos
s0.F i0.F i1.F i1.upos
"""
_MOST_FEATURES = 4
_LEAST_INFORMATION = 0.01  # in nats a word


def telling_features(corpus: Batch) -> list[str]:
    """The features that say most about a word's relation, beyond what its tag says."""

    def entropy(given: Iterable[object]) -> float:
        pairs = Counter(zip(given, corpus.attribute("rel").tolist(), strict=True))
        totals = Counter(key for key, _ in pairs.elements())
        # Each further cell costs a nat, or the feature with the most values would always win.
        return (len(pairs) - sum(n * math.log(n / totals[key]) for (key, _), n in pairs.items())) / len(corpus)

    tags = corpus.attribute("tag" if not corpus.has("upos") else "upos").tolist()
    names = sorted(
        name for name in values_by_feature(corpus.column("feats").values) if name.isalpha() and name[0].isupper()
    )
    gains = {name: entropy(tags) - entropy(zip(tags, corpus.attribute(name).tolist(), strict=True)) for name in names}
    return [name for name, gain in Counter(gains).most_common(_MOST_FEATURES) if gain > _LEAST_INFORMATION]


def templates_for(columns: Collection[str], features: Sequence[str] = ()) -> tuple[list[Template], int]:
    """All templates, and how many of the first are labelling. One column of tags stands in for a missing other."""
    stand_in = {name: min(columns) for name in ("upos", "xpos") if name not in columns}

    def read(lines: str) -> list[Template]:
        written = (map(Slot.named, line.split()) for line in lines.strip().splitlines())
        return [tuple(Slot(path, stand_in.get(name, name)) for path, name in slots) for slots in written]

    labelling = dict.fromkeys(
        [(), *read(_LABELLING + "".join(_OF_FEATURE[1:].replace("F", name) for name in features))]
    )
    return list(labelling | dict.fromkeys(read(_STRUCTURAL))), len(labelling)
