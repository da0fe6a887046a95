from ruleengine.model import memo
from ruleengine.model.memo import Memo, memoized


def test_all_memos_together_stay_within_the_budget(monkeypatch):
    monkeypatch.setattr(memo, "BUDGET", 1 << 20)
    upper, arrays, small = memoized(str.upper), Memo(), Memo()
    small.keep("kept", 1)
    for number in range(5000):
        assert upper(f"w{number}" * 50) == f"W{number}" * 50
        arrays.keep(number, b"", 1000)
        assert 1000 * (len(arrays) + upper.cache_info().currsize // 2) < 1 << 20
    assert small == {"kept": 1}


def test_a_result_is_computed_once():
    calls = []
    double = memoized(lambda number: calls.append(number) or 2 * number)
    assert ([double(2), double(3), double(2)], calls) == ([4, 6, 4], [2, 3])
