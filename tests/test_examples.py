import pytest

from tests.support import EXAMPLES, assert_tests_pass


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.rules")), ids=lambda path: path.stem)
def test_example(path):
    assert_tests_pass(path)
