"""Keeps Python's cycle collector from making large rules and batches cost more than their size."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# Compiling and running make many objects and few cycles, so frequent searches for cycles are wasted.
RARE_THRESHOLDS = (200_000, 20, 50)


@contextmanager
def rare_cycle_collection() -> Iterator[None]:
    """Only the call that raised the thresholds puts them back, so calls may nest or overlap in threads."""
    before = gc.get_threshold()
    raises = 0 < before[0] < RARE_THRESHOLDS[0]
    if raises:
        gc.set_threshold(*RARE_THRESHOLDS)
    try:
        yield
    finally:
        if raises:
            gc.set_threshold(*before)
