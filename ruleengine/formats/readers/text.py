"""Raw text, which the pipeline's tokeniser reads."""

from ruleengine.formats.readers.block import Reader

TEXT = Reader(unit="paragraph")
LINES = Reader()
