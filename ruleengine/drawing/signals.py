"""Pictures of a recording. All have the same axis of time, so they line up one below another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ruleengine.drawing.markup import MARGIN, Canvas, Picture, Referent, width_of
from ruleengine.model.arrays import Floats, Ints

Interval = tuple[str, float, float, float]  # label, start, end, misfit

_LEFT, _TOP, _BOTTOM = 44, 20, 18
_PIXELS_A_SECOND, _NARROWEST, _WIDEST = 260, 360, 1800
_SHADES = 7
_DECIBELS = 55
_BLUE, _RED = "#3b78d8", "#d8503b"


class Timeline:
    def __init__(self, start: float, seconds: float) -> None:
        self.start, self.seconds = start, seconds
        self.width = int(min(max(seconds * _PIXELS_A_SECOND, _NARROWEST), _WIDEST))

    def x(self, time: float) -> float:
        return _LEFT + (time - self.start) / self.seconds * self.width

    def _canvas(self, title: str, height: int, labels: Sequence[tuple[float, str]] = ()) -> Canvas:
        """`labels` stand at shares of the height, from the bottom."""
        canvas, base = Canvas(_LEFT + self.width + 12, mirrored=False), _TOP + height
        canvas.text(_LEFT + width_of(title, "detail") / 2.3, 12, title, "detail")
        canvas.path("M", (_LEFT, _TOP), "L", (_LEFT, base), "L", (_LEFT + self.width, base))
        step = next((each for each in (0.1, 0.2, 0.5, 1, 2, 5, 10) if each * self.width / self.seconds > 50), 30)
        for tick in np.arange(np.ceil(self.start / step) * step, self.start + self.seconds, step).tolist():
            canvas.path("M", (self.x(tick), base), "L", (self.x(tick), base + 3))
            canvas.text(self.x(tick), base + 14, f"{round(tick, 1):g} s", "detail")
        for share, label in labels:
            canvas.text(_LEFT / 2 - 2, base - share * height + 4, label, "detail")
        return canvas

    def _picture(self, canvas: Canvas, title: str, height: int, elements: str) -> Picture:
        picture = canvas.picture(title, _TOP + height + _BOTTOM)
        return picture._replace(body=f'<g transform="translate({MARGIN + _LEFT} {_TOP})">{elements}</g>{picture.body}')

    def _columns(self, count: int, most: int) -> Ints:
        return np.unique(np.linspace(0, count, most, endpoint=False).astype(np.intp))

    def _shaded(self, shares: Floats, height: int, colour: str) -> str:
        """A grid by time, then from the bottom up. Cells of one shade make one path, since a page may load no image."""
        starts = self._columns(len(shares), self.width // 2)
        shades = np.rint(np.clip(np.maximum.reduceat(shares, starts), 0, 1) * _SHADES).astype(int).T[::-1]

        def runs(shade: int) -> Iterator[str]:
            rows, edges = np.nonzero(np.diff(shades == shade, prepend=False, append=False))
            for row, start, end in zip(rows[::2].tolist(), edges[::2].tolist(), edges[1::2].tolist(), strict=True):
                yield f"M{start} {row}.5H{end}"

        paths = (f'<path opacity="{n / _SHADES:.2f}" d="{"".join(runs(n))}"/>' for n in range(1, _SHADES + 1))
        scale = f"scale({self.width / len(starts):.4f} {height / len(shades):.4f})"
        return f'<g transform="{scale}" stroke="{colour}" shape-rendering="crispEdges">{"".join(paths)}</g>'

    def _dots(self, times: Floats, shares: Floats, height: int, colour: str) -> str:
        places = zip((times - self.start) / self.seconds * self.width, height * (1 - shares), shares, strict=True)
        route = "".join(f"M{x:.1f} {y:.1f}h0" for x, y, share in places if 0 < share <= 1)
        return f'<path d="{route}" stroke="{colour}" stroke-width="2.2" stroke-linecap="round"/>'

    def waveform(self, samples: Floats, words: Sequence[Interval], height: int = 90) -> Picture:
        canvas, starts = self._canvas("Waveform", height, [(0.5, "0")]), self._columns(len(samples), self.width)
        scale = height / 2 / (float(np.abs(samples).max()) or 1)
        highs, lows = (height / 2 - scale * each.reduceat(samples, starts) for each in (np.maximum, np.minimum))
        route = "".join(
            f"M{x} {high - 0.3:.1f}V{low + 0.3:.1f}" for x, (high, low) in enumerate(zip(highs, lows, strict=True))
        )
        for edge in sorted({time for _, start, end, _ in words for time in (start, end)}):
            canvas.path("M", (self.x(edge), _TOP), "L", (self.x(edge), _TOP + height), dotted=True)
        return self._picture(canvas, "Waveform", height, f'<path d="{route}" stroke="{_BLUE}"/>')

    def spectrogram(self, power: Floats, top: float, times: Floats, formants: Floats, height: int = 170) -> Picture:
        labels = [(hertz / top, f"{hertz // 1000} kHz") for hertz in range(2000, int(top), 2000)]
        decibels = 10 * np.log10(power + 1e-9)
        elements = self._shaded(1 + (decibels - decibels.max()) / _DECIBELS, height, "currentColor")
        elements += "".join(self._dots(times, track / top, height, _RED) for track in formants.T)
        return self._picture(self._canvas("Spectrogram and formants", height, labels), "Spectrogram", height, elements)

    def pitch(self, times: Floats, hertz: Floats, height: int = 70) -> Picture:
        top = 100 * (int(hertz.max()) // 100 + 1)
        canvas = self._canvas("Pitch", height, [(0.5, f"{top // 2} Hz"), (1, f"{top} Hz")])
        return self._picture(canvas, "Pitch", height, self._dots(times, hertz / top, height, _BLUE))

    def features(self, cepstra: Floats, height: int = 91) -> Picture:
        shares, last = cepstra / (2.5 * cepstra.std(0) + 1e-9), cepstra.shape[1] - 1
        canvas = self._canvas("MFCC: red above the mean, blue below", height, [(0.04, "c0"), (0.96, f"c{last}")])
        elements = self._shaded(shares, height, _RED) + self._shaded(-shares, height, _BLUE)
        return self._picture(canvas, "Features", height, elements)

    def path(self, words: Sequence[Interval], phones: Sequence[Interval], height: int = 96) -> Picture:
        """Each phone is a step, which stands higher the worse it fits."""
        canvas, base = self._canvas("The path through the network: words, phones and misfit", height), _TOP + height
        worst = max([5.0, *(misfit for *_, misfit in phones)])
        for place, (label, start, end, _) in enumerate(words):
            left, right = self.x(start), self.x(end)
            canvas.path("M", (left, base), "L", (left, _TOP), "L", (right, _TOP), "L", (right, base), dotted=True)
            canvas.text((left + right) / 2, _TOP + 17, label, "word", Referent("token", place, place + 1, label))
        for at, (label, start, end, misfit) in enumerate(phones):
            left, right, level = self.x(start), self.x(end), base - 2 - 38 * misfit / worst
            canvas.path("M", (left, base), "L", (left, level), "L", (right, level), "L", (right, base))
            tip = f"{start:.2f} to {end:.2f} s, misfit {misfit:.1f}"
            canvas.text((left + right) / 2, _TOP + 35 + 13 * (at % 2), label, "tag", tip=tip)
        return self._picture(canvas, "Path", height, "")
