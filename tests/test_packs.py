import pytest

from ruleengine.framework.notation import NOTATIONS
from ruleengine.interpreter.loader import load_program
from tests.support import ROOT, assert_tests_pass

RULES = ROOT / "rules"
TESTED = [path for path in sorted(RULES.rglob("*.rules")) if "\n@test" in path.read_text("utf-8")]


@pytest.mark.parametrize("path", TESTED, ids=lambda path: str(path.relative_to(RULES)))
def test_file_passes_its_tests(path):
    assert_tests_pass(path)


@pytest.mark.parametrize("pack", sorted(path.parent.name for path in RULES.glob("*/pack.yaml")))
def test_pack_loads_by_name(pack):
    assert load_program(pack).checked().stages


@pytest.mark.parametrize("kind", NOTATIONS)
def test_notation_has_a_course_file_and_a_page(kind):
    assert RULES / "course" / f"{kind}.rules" in TESTED
    assert any(f"@{kind}" in page.read_text("utf-8").partition("\n")[0] for page in (ROOT / "docs").glob("*.md"))
