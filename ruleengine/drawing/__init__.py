"""Drawings of a sentence as SVG, HTML and LaTeX, shared by the views, Jupyter and the playground."""

from ruleengine.drawing.html import sentence_html

__all__ = ["sentence_html"]
