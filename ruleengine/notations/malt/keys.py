"""One exact integer for each combination of slot values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.signedinteger[Any]]


class Templates:
    """Sets of slots that are read together. A key is the slots' codes in mixed radix, plus the template's offset."""

    def __init__(self, members: Sequence[Sequence[int]], sizes: Sequence[int]) -> None:
        """`members` lists the slots of each template, and `sizes` the number of codes of each slot."""
        self.members = members
        self._sizes = sizes
        spans = [math.prod(sizes[slot] for slot in slots) for slots in members]
        # Narrow keys are quicker to make and to compare.
        self._kind: type[np.signedinteger[Any]] = np.int32 if sum(spans) < 1 << 31 else np.int64
        self.offsets: Keys = np.array(list(accumulate(spans, initial=0)), self._kind)
        self.strides = [[math.prod(sizes[s] for s in slots[:at]) for at in range(len(slots))] for slots in members]
        # Longest first, so that the templates with an nth slot are a prefix.
        order = sorted(range(len(members)), key=lambda template: -len(members[template]))
        self._first_offsets = self.offsets[order].reshape(-1, 1)
        self._unsorted = np.argsort(order)
        self._digits: list[tuple[NDArray[np.intp], Keys]] = []
        for at in range(max(map(len, members), default=0)):
            having = [template for template in order if len(members[template]) > at]
            strides: Keys = np.array([[self.strides[template][at]] for template in having], self._kind)
            self._digits.append((np.array([members[template][at] for template in having], np.intp), strides))

    def keys(self, codes: Keys) -> Keys:
        """From a row of codes a slot to a row of keys a template."""
        codes, keys = codes.astype(self._kind, copy=False), self._first_offsets.repeat(codes.shape[1], 1)
        for slots, strides in self._digits:
            digit = codes.take(slots, 0)
            digit *= strides
            keys[: len(slots)] += digit
        return keys.take(self._unsorted, 0)

    def encode(self, template: int, codes: Keys) -> Keys:
        """The keys of one template, from a row of codes a key."""
        keys: Keys = codes @ np.array(self.strides[template], np.int64) + self.offsets[template]
        return keys.astype(self._kind)

    def decode(self, template: int, keys: Keys) -> Keys:
        sizes = np.array([self._sizes[slot] for slot in self.members[template]], np.int64)
        codes: Keys = (keys[:, None] - self.offsets[template]) // np.array(self.strides[template], np.int64) % sizes
        return codes

    def template_of(self, keys: Keys) -> NDArray[np.intp]:
        return np.searchsorted(self.offsets, keys, "right") - 1
