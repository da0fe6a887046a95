"""Counts against their ranks, on logarithmic axes."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

FORMATS = ("svg", "png", "pdf")


def draw_zipf(names: Sequence[str], counts: Sequence[int], fit: tuple[float, float], to: BinaryIO, kind: str) -> None:
    """The counts fall. `fit` is C and s of the line C / rank^s."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    ranks, heights = np.arange(1, len(counts) + 1), np.asarray(counts)
    # Of a run of equal counts, its two ends draw the same line.
    drawn = (np.diff(heights, prepend=0) != 0) | (np.diff(heights, append=0) != 0)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "zipf"}), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(6.4, 4.4), layout="constrained")
        axes = figure.subplots()
        axes.loglog(ranks[drawn], heights[drawn], ".-", markersize=4, linewidth=0.7, label="counts")
        axes.loglog(ranks[[0, -1]], fit[0] / ranks[[0, -1]] ** fit[1], "--", label=f"slope {-fit[1]:.2f}")
        for rank in (10**power for power in range(len(str(len(counts))))):
            point = (rank, counts[rank - 1])
            axes.annotate(names[rank - 1][:30], point, (5, 5), textcoords="offset points", parse_math=False)
        axes.set(xlabel="rank", ylabel="count")
        axes.legend()
        figure.savefig(to, format=kind, metadata={"Date": None} if kind == "svg" else None)
