"""Text as a terminal shows it: its width, and tables whose columns line up in any script."""

from __future__ import annotations

import re
import sys
from collections.abc import Container, Iterable, Sequence

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Input must not move the cursor or recolour the terminal."""
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)


def display_width(text: str) -> int:
    """In terminal cells: none for an accent, two for a Chinese character."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def tabulate(
    rows: Iterable[Sequence[str]], right: Container[int] = (), gap: str = "  ", widest: int = sys.maxsize
) -> list[str]:
    """One line a row. The columns in `right` are set to the right. A cell over `widest` does not widen its column."""
    columns = []
    for at, cells in enumerate(zip(*rows, strict=True)):
        widths = list(map(display_width, cells))
        full = max((width for width in widths if width <= widest), default=0)
        pad = str.rjust if at in right else str.ljust
        columns.append([pad(cell, full + len(cell) - width) for cell, width in zip(cells, widths, strict=True)])
    return [gap.join(row).rstrip() for row in zip(*columns, strict=True)]
