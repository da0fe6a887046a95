"""Drawings of a sentence as SVG, HTML and LaTeX, shared by the views, Jupyter and the playground."""
