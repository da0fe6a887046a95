"""All that a plug-in may import. Later releases keep these names working; the manual's page on plug-ins has a tour."""

from ruleengine.drawing.markup import Canvas, Picture
from ruleengine.evaluation.standard import Score
from ruleengine.formats.readers.block import Block, Reader, WholeFile
from ruleengine.formats.views.base import BinaryView, LayerView, LineView, View
from ruleengine.framework.checks import Finding, Unit, check
from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.conditions import Condition
from ruleengine.matching.resolver import Resolver
from ruleengine.model.batch import Batch
from ruleengine.model.change import Change
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.items import items_in, pairs_in
from ruleengine.model.layers import ItemLayer, SentenceLayer, WordLayer
from ruleengine.model.stage import Signature, Stage
from ruleengine.model.trace import Figure, NearMiss, Row, Trace
from ruleengine.registry import Registry
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import TokenTest, Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.roles import Style
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.source import Source

__all__ = [
    "Batch", "BinaryView", "Block", "Builder", "Canvas", "Change", "Column", "Condition", "Context", "Diagnostic",
    "Figure", "Finding", "ItemLayer", "LayerView", "LineView", "NearMiss", "Notation", "Option", "Picture",
    "RawSection", "Reader", "Registry", "Resolver", "Row", "Score", "Section", "SentenceLayer", "Signature", "Source",
    "Span", "Stage", "Style", "Syntax", "TokenTest", "Trace", "Unit", "Value", "View", "WholeFile", "WordLayer",
    "check", "items_in", "pairs_in",
]  # fmt: skip
