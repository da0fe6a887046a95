from hypothesis import given
from hypothesis import strategies as st

from ruleengine.syntax.source import Source


@given(st.lists(st.integers(0, 12), min_size=1, max_size=6), st.integers(1, 12))
def test_no_long_line_is_overlooked(lengths, length):
    may = Source("x", "\n".join("a" * each for each in lengths)).may_have_line_of(length)
    assert may or max(lengths) < length
    assert not may or max(lengths) >= length // 2
