"""The views that draw: `svg`, `html` and `latex`. Each prints one whole document."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from ruleengine.drawing import html, latex, stacking
from ruleengine.drawing.analysis import Analysis, analysis_of
from ruleengine.formats.results import within_limits
from ruleengine.formats.views.base import View
from ruleengine.formats.views.gloss import glosses_of
from ruleengine.formats.views.translation import TextView
from ruleengine.model.batch import Batch
from ruleengine.model.slicing import select


def analyses_of(batch: Batch) -> Iterator[Analysis]:
    """Each sentence, with its translation spaced and capitalised as the view `text` prints it."""
    texts = iter(TextView().render(batch, 0))
    for sentence in range(batch.sentence_count):
        analysis = analysis_of(batch, sentence)
        if analysis.translation is not None:
            analysis = analysis._replace(translation=analysis.translation._replace(text=next(texts).rstrip("\n")))
        yield analysis


def sentence_html(batch: Batch, sentence: int) -> str:
    """What a notebook shows."""
    return html.analysis_html(next(analyses_of(select(batch, [sentence]))))


class _DrawingView(View):
    @property
    def glossing(self) -> bool:
        """Whether the pipeline is a morphology, and builds no syntax on it."""
        given = {layer for signature in self.signatures for layer in signature.provides}
        return any(one.glosser for one in self.signatures) and given.isdisjoint(("phrases", "deps", "translation"))

    def analyses(self, batch: Batch) -> Iterator[Analysis]:
        """One for each sentence, or for each of its parses that was asked for."""
        glosses = glosses_of(batch, self.signatures) if self.glossing else None
        for sentence, analysis in enumerate(analyses_of(batch)):
            yield analysis._replace(glosses=next(glosses)) if glosses else analysis
            if self.parses != 1 and analysis.tree and analysis.forest is not None:
                others = within_limits(batch, sentence, islice(analysis.forest.trees(), 1, self.parses))
                yield from map(analysis.with_only, others)


class HtmlView(_DrawingView):
    def header(self) -> str:
        return html.PAGE_START

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        return (html.analysis_html(analysis) + "\n" for analysis in self.analyses(batch))

    def footer(self) -> str:
        return html.PAGE_END


class LatexView(_DrawingView):
    def header(self) -> str:
        return latex.GLOSSED_START if self.glossing else latex.DOCUMENT_START

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        return map(latex.analysis_latex, self.analyses(batch))

    def footer(self) -> str:
        return latex.DOCUMENT_END


class SvgView(_DrawingView):
    def render(self, batch: Batch, first: int) -> Iterable[str]:
        return (
            picture.svg() + "\n"
            for analysis in self.analyses(batch)
            for picture in stacking.pictures_and_notes(analysis)
        )

    def document(self, pieces: Iterable[str]) -> Iterator[str]:
        return stacking.stacked(pieces)
