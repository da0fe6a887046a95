"""A sentence as HTML that needs no script, no style sheet and no other file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter

from ruleengine.drawing.analysis import Analysis
from ruleengine.drawing.markup import Referent, escape, is_right_to_left, opening
from ruleengine.drawing.pictures import pictures_of
from ruleengine.model.glosses import Gloss
from ruleengine.model.layers import LAYERS
from ruleengine.model.results import Match, probability_text

PAGE_START = """<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>ruleengine</title>
<style>
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
body { margin: 2rem auto; padding: 0 1rem; max-width: 70rem; }
.sentence { padding: .5rem 0 1rem; border-bottom: 1px solid #8884; break-inside: avoid; }
.no-parse b { color: #d33; }
.text, .translation { font-size: 1.1rem; font-weight: 600; }
</style>
</head>
<body>
"""
PAGE_END = "</body>\n</html>\n"


def analysis_html(analysis: Analysis) -> str:
    parts = [_paragraph("text", analysis), _gloss(analysis.glosses) if analysis.glosses else ""]
    for picture in pictures_of(analysis):
        side = ' dir="rtl"' if analysis.right_to_left else ""
        start = opening(picture.title, picture.width, picture.height)
        parts += [f'<div class="picture" style="overflow-x:auto"{side}>{start}', picture.body, "</svg></div>"]
    for name, reason in analysis.refusals:
        lines = "<br/>".join(map(escape, reason.splitlines()))
        parts.append(f'<p class="no-parse"><b>{name}:</b> <bdi>{lines}</bdi></p>')
    if analysis.matches is not None:
        listed = "".join(_match(analysis, match) for match in analysis.matches)
        parts.append(f'<ul class="matches">{listed}</ul>' if listed else '<p class="no-match">No match.</p>')
    if analysis.translation is not None:
        parts.append(_paragraph("translation", analysis.translation))
    parts += values_html(analysis)
    # Below arcs or a translation, a tagger's probability would be taken for theirs.
    if not (analysis.has_arcs or analysis.translation) and (logarithm := analysis.log_probability) not in (
        0,
        -math.inf,
    ):
        parts.append(_layer("probability", probability_text(logarithm)))
    return "".join(['<div class="sentence">', *parts, "</div>"])


def values_html(analysis: Analysis) -> Iterator[str]:
    """A line for each further layer."""
    for name, values in groupby(analysis.values, attrgetter("layer")):
        yield _layer(name, " ".join(_value(analysis, value) for value in values))


def _layer(name: str, markup: str) -> str:
    return f'<p class="layer"><b>{escape(name)}:</b> <bdi>{markup}</bdi></p>'


def _value(analysis: Analysis, value: Referent) -> str:
    word = f"{analysis.words[value.start].form}/" if LAYERS[value.layer].scope == "word" else ""
    return f"<span{value.attributes()}>{escape(word + value.value)}</span>"


def _gloss(glosses: Sequence[Gloss]) -> str:
    def column(gloss: Gloss) -> str:
        small = '<span style="font-variant-caps:all-small-caps">{}</span>'
        terms = "".join((small if term.grammatical else "{}").format(escape(term.text)) for term in gloss.terms)
        return f'<div><div><i><bdi>{escape(gloss.word)}</bdi></i></div><div dir="ltr">{terms}</div></div>'

    side = "rtl" if is_right_to_left(gloss.word for gloss in glosses) else "ltr"
    style = "display:flex;flex-wrap:wrap;gap:.5em 1.2em;margin-top:1em"
    return f'<div class="gloss" dir="{side}" style="{style}">{"".join(map(column, glosses))}</div>'


def _paragraph(name: str, analysis: Analysis) -> str:
    return f'<p class="{name}" dir="{"rtl" if analysis.right_to_left else "ltr"}">{escape(analysis.text)}</p>'


def _match(analysis: Analysis, match: Match) -> str:
    def quoted(text: str) -> str:
        return f"<bdi><mark>{escape(text)}</mark></bdi>"

    whole, parts = match.summary(analysis.text_of)
    captures = ", ".join(f"<bdi>{escape(name)}</bdi> = {quoted(text)}" for name, text in parts)
    part = Referent("match", min(match.words, default=0), max(match.words, default=-1) + 1, match.name)
    return f"<li><b{part.attributes()}><bdi>{escape(match.name)}</bdi></b> {captures or quoted(whole)}</li>"
