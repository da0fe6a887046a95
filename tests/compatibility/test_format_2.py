"""What the second release promised. Add to these files, but never change them to let a change pass."""

import re
from pathlib import Path

import pytest

from ruleengine.registry import BUILT_IN, REGISTRY
from tests.support import assert_tests_pass

FROZEN = Path(__file__).parent


@pytest.mark.parametrize("path", sorted((FROZEN / "format_2").glob("*.rules")), ids=lambda path: path.stem)
def test_rules_still_pass(path):
    assert_tests_pass(path)


def test_every_notation_is_frozen():
    files = [path for path in FROZEN.glob("format_*/**/*") if path.is_file()]
    texts = (path.read_text("utf-8") for path in files if path.suffix == ".rules")
    frozen = {*re.findall(r"(?m)^@(\w+)", "".join(texts)), *map(REGISTRY.importers.for_path, files)}
    assert {name for name, entry in REGISTRY.notations.entries().items() if entry.plugin == BUILT_IN} <= frozen
