"""SVG's building blocks. Every string from a user passes through `escape`."""

from __future__ import annotations

import html
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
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
_FILLED, _STROKED, _DOTTED = 'fill="#8a919b"', 'fill="none" stroke="#8a919b"', ' stroke-dasharray="1 3"'
_CORNER, _ARROW_HEAD = 7, "l -3,-7 h 6 Z"
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def escape(text: str) -> str:
    """Text for an element or an attribute. Control characters, most of which XML cannot hold, become visible signs."""
    return html.escape(_NOT_XML.sub(lambda bad: chr(0x2400 + ord(bad[0])) if bad[0] < " " else "\ufffd", text))


def is_right_to_left(words: Iterable[str]) -> bool:
    """Whether most letters belong to such a script, so that a Latin name at the front does not turn a sentence."""
    balance, words = 0, list(words)
    for word in () if "".join(words).isascii() else words:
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


@memoized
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
        before, after = _around_place(self.layer, self.value)
        return f"{before}{_place(self.start, self.end)}{after}"


def referents_in(markup: str) -> list[Referent]:
    """All that a drawing stands for, each once."""
    found = re.findall(r' data-layer="([^"]*)" data-start="(-?\d+)" data-end="(-?\d+)" data-value="([^"]*)"', markup)
    return [
        Referent(layer, int(start), int(end), html.unescape(value)) for layer, start, end, value in dict.fromkeys(found)
    ]


# The pieces of elements are remembered, since a corpus repeats its words, tags and numbers.


@memoized
def _place(start: int, end: int) -> str:
    return f'data-start="{start}" data-end="{end}"'


@memoized
def _around_place(layer: str, value: str) -> tuple[str, str]:
    return f' data-layer="{layer}" ', f' data-value="{escape(value)}"'


@lru_cache(maxsize=1 << 14)
def _tenths(number: float) -> str:
    return f"{number:.1f}"


@memoized
def _after_y(text: str, role: Role) -> str:
    size, colour = _STYLES[role]
    extra = ' font-weight="600"' * (role == "label") + ' direction="rtl"' * is_right_to_left([text])
    return f'" font-size="{size}" fill="{colour}"{extra}>{escape(text)}</text>'


@memoized
def _text_pieces(text: str, role: Role, layer: str, tip: str) -> tuple[str, str, str]:
    """What stands before the place, between it and x, and after y."""
    before, after = _around_place(layer, text)
    title = f"<title>{escape(tip)}</title>" if tip else ""
    return f"<g{before}", f'{after}>{title}<text class="{role}" x="', f"{_after_y(text, role)}</g>"


def stencil(texts: Iterable[tuple[float, str, Role, str]]) -> str:
    """For `Canvas.stamp`: texts about one word, above each other. Each has its y, its role and its layer."""
    rows = ((_text_pieces(text, role, layer, ""), y) for y, text, role, layer in texts if text)
    return "".join([f'{first}\0{middle}\1" y="{_tenths(y)}{last}' for (first, middle, last), y in rows])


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
        self._origin: float = self._width - MARGIN if mirrored else MARGIN
        self._sign = -1 if mirrored else 1
        self._elements: list[str] = []

    def text(self, x: float, y: float, text: str, role: Role, part: Referent | None = None, tip: str = "") -> None:
        """Text centred on `x`, with its baseline at `y`."""
        if not text:
            return
        x = self._origin + self._sign * x
        element = f'<text class="{role}" x="{_tenths(x)}" y="{_tenths(y)}{_after_y(text, role)}'
        if part or tip:
            title = f"<title>{escape(tip)}</title>" if tip else ""
            element = f"<g{part.attributes() if part else ''}>{title}{element}</g>"
        self._elements.append(element)

    def value(self, x: float, y: float, text: str, role: Role, layer: str, start: int, end: int, tip: str = "") -> None:
        """`text` that is itself the value of a layer for these words."""
        if text:
            first, middle, last = _text_pieces(text, role, layer, tip)
            x = self._origin + self._sign * x
            self._elements.append(f'{first}{_place(start, end)}{middle}{_tenths(x)}" y="{_tenths(y)}{last}')

    def stamp(self, texts: str, x: float, word: int) -> None:
        """Draws a `stencil`."""
        placed = texts.replace("\0", _place(word, word + 1))
        self._elements.append(placed.replace("\1", _tenths(self._origin + self._sign * x)))

    def path(self, *steps: str | tuple[float, float], dotted: bool = False, filled: bool = False) -> None:
        """SVG path commands, each followed by its points."""
        origin, sign = self._origin, self._sign
        route = [s if isinstance(s, str) else f"{_tenths(origin + sign * s[0])},{_tenths(s[1])}" for s in steps]
        paint = _FILLED if filled else _STROKED
        self._elements.append(f'<path d="{" ".join(route)}" {paint}{_DOTTED * dotted}/>')

    def line(self, x: float, y: float, to_x: float, to_y: float, dotted: bool = False) -> None:
        start, end = _tenths(self._origin + self._sign * x), _tenths(self._origin + self._sign * to_x)
        self._elements.append(
            f'<path d="M {start},{_tenths(y)} L {end},{_tenths(to_y)}" {_STROKED}{_DOTTED * dotted}/>'
        )

    def arch(self, x: float, to_x: float, foot: int, top: int, relation: str, word: int) -> None:
        """A labelled arrow to a word: up from `foot`, across at `top`, and down."""
        x, to_x = self._origin + self._sign * x, self._origin + self._sign * to_x
        a, b, turn, low = _tenths(x), _tenths(to_x), _CORNER if to_x > x else -_CORNER, top + _CORNER
        before, after = _around_place("arc", relation)
        label = f'<text class="relation" x="{(x + to_x) / 2:.0f}" y="{top - 4}{_after_y(relation, "relation")}'
        self._elements.append(
            f'<g{before}{_place(word, word + 1)}{after}><path d="M {a},{foot} V {low} q 0,-{_CORNER} {turn},-{_CORNER} '
            f'H {_tenths(to_x - turn)} q {turn},0 {turn},{_CORNER} V {foot - 4}" {_STROKED}/>'
            f'<path d="M {b},{foot} {_ARROW_HEAD}" {_FILLED}/>{label if relation else ""}</g>'
        )

    def arrow_head(self, x: float, y: int) -> None:
        """It points down at this place."""
        self._elements.append(f'<path d="M {_tenths(self._origin + self._sign * x)},{y} {_ARROW_HEAD}" {_FILLED}/>')

    def begin(self, part: Referent) -> None:
        self._elements.append(f"<g{part.attributes()}>")

    def end(self) -> None:
        self._elements.append("</g>")

    def picture(self, title: str, height: float) -> Picture:
        return Picture(title, self._width, height + MARGIN, "".join(self._elements))
