"""SVG's building blocks. Every string from a user passes through `escape`."""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple

from ruleengine.model.memo import memoized

Role = Literal["word", "tag", "label", "relation", "detail"]

MARGIN = 8
GAP = 14
LINE = 19

# Font size and colour. Each colour can be read on white and on near-black, since a notebook may be either.
_STYLES: dict[Role, tuple[int, str]] = {
    "word": (15, "currentColor"),
    "tag": (12, "#1f8a70"),
    "label": (13, "#3b78d8"),
    "relation": (11, "#b8661f"),
    "detail": (11, "#787f88"),
}
_FONT = "system-ui, 'Noto Sans', Helvetica, Arial, sans-serif"
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def escape(text: str) -> str:
    """Text for an element or an attribute. Control characters, most of which XML cannot hold, become visible signs."""
    return html.escape(_NOT_XML.sub(lambda bad: chr(0x2400 + ord(bad[0])) if bad[0] < " " else "\ufffd", text))


def is_right_to_left(words: Iterable[str]) -> bool:
    """Whether most letters belong to such a script, so that a Latin name at the front does not turn a sentence."""
    balance = 0
    for word in words:
        for kind in map(unicodedata.bidirectional, word):
            balance += (kind in ("R", "AL")) - (kind == "L")
    return balance > 0


@memoized
def _ems(letter: str) -> float:
    if unicodedata.category(letter) in ("Mn", "Me", "Cf"):
        return 0
    if letter in "mwMW@%…" or unicodedata.east_asian_width(letter) in "WF":
        return 1
    if letter in "fijlrtI.,:;!'|/\\()[] -":
        return 0.38
    return 0.72 if letter.isupper() or letter > "\u08ff" else 0.61


def width_of(text: str, role: Role) -> float:
    """A generous estimate, since the reader's font is unknown."""
    return sum(map(_ems, text)) * _STYLES[role][0]


class Referent(NamedTuple):
    """What a drawn thing stands for, in the terms of trace events, so that a page can find the rule behind it."""

    layer: str
    start: int
    end: int
    value: str = ""

    def attributes(self) -> str:
        place = f'data-start="{self.start}" data-end="{self.end}"'
        return f' data-layer="{self.layer}" {place} data-value="{escape(self.value)}"'


class Picture(NamedTuple):
    """SVG elements that fill a box at the origin."""

    title: str
    width: float
    height: float
    body: str

    def svg(self) -> str:
        return f"{opening(self.title, self.width, self.height)}{self.body}</svg>"


def opening(title: str, width: float, height: float) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="group" aria-label="{escape(title)}" '
        f'font-family="{_FONT}" text-anchor="middle" direction="ltr">'
    )


class Canvas:
    """Collects elements laid out from left to right, and mirrors their places for a right-to-left script."""

    def __init__(self, width: float, mirrored: bool) -> None:
        self._width = width + 2 * MARGIN
        self._mirrored = mirrored
        self._elements: list[str] = []

    def _x(self, x: float) -> str:
        return f"{self._width - MARGIN - x if self._mirrored else MARGIN + x:.1f}"

    def text(self, x: float, y: float, text: str, role: Role, part: Referent | None = None, tip: str = "") -> None:
        """Text centred on `x`, with its baseline at `y`."""
        if not text:
            return
        size, colour = _STYLES[role]
        extra = ' font-weight="600"' if role == "label" else ""
        if not text.isascii() and is_right_to_left([text]):
            extra += ' direction="rtl"'
        element = f'<text class="{role}" x="{self._x(x)}" y="{y:.1f}" font-size="{size}" fill="{colour}"{extra}>'
        element += f"{escape(text)}</text>"
        if part or tip:
            title = f"<title>{escape(tip)}</title>" if tip else ""
            element = f"<g{part.attributes() if part else ''}>{title}{element}</g>"
        self._elements.append(element)

    def path(self, *steps: str | tuple[float, float], dotted: bool = False, filled: bool = False) -> None:
        """SVG path commands, each followed by its points."""
        route = " ".join(step if isinstance(step, str) else f"{self._x(step[0])},{step[1]:.1f}" for step in steps)
        paint = 'fill="#8a919b"' if filled else 'fill="none" stroke="#8a919b"'
        dashes = ' stroke-dasharray="1 3"' if dotted else ""
        self._elements.append(f'<path d="{route}" {paint}{dashes}/>')

    def begin(self, part: Referent) -> None:
        self._elements.append(f"<g{part.attributes()}>")

    def end(self) -> None:
        self._elements.append("</g>")

    def picture(self, title: str, height: float) -> Picture:
        return Picture(title, self._width, height + MARGIN, "".join(self._elements))
