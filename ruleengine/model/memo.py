"""Memos that share one budget of memory, so that no input makes a run grow. A hit costs one dictionary look-up."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

Key = TypeVar("Key")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

BUDGET = 64 << 20
_ENTRY_BYTES = 400  # a key, a small result and their place in a dictionary

_memos: WeakValueDictionary[int, Memo[Any, Any]] = WeakValueDictionary()
_spent = 0


class Memo(dict[Key, Result]):
    """Read it with `get` and fill it with `keep`. Any entry may be gone by the next look."""

    def __init__(self) -> None:
        self.size = 0
        self.forget: Callable[[], None] | None = None
        _memos[id(self)] = self

    def keep(self, key: Key, result: Result, size: int = 0) -> Result:
        """`size` is the bytes of a result that is not small, such as an array."""
        self.charge(size)
        self[key] = result
        return result

    def charge(self, size: int) -> None:
        global _spent
        if _spent > BUDGET:
            _spent = _evict()
        self.size += _ENTRY_BYTES + size
        _spent += _ENTRY_BYTES + size


def _evict() -> int:
    """Empties the largest memos until a quarter of the budget is free."""
    memos = [memo for held in _memos.valuerefs() if (memo := held()) is not None]
    memos.sort(key=lambda memo: memo.size)
    spent = sum(memo.size for memo in memos)
    while memos and spent > BUDGET * 3 // 4:
        largest = memos.pop()
        spent, largest.size = spent - largest.size, 0
        (largest.forget or largest.clear)()
    return spent


def memoized(function: Function) -> Function:
    """As `functools.cache`, within the budget. A long string as first argument is charged for its length."""
    memo: Memo[Any, Any] = Memo()

    @cache
    @wraps(function)
    def cached(*arguments: Any, **named: Any) -> Any:
        memo.charge(4 * len(arguments[0]) if arguments and type(arguments[0]) is str else 0)
        return function(*arguments, **named)

    memo.forget = cached.cache_clear
    return cast(Function, cached)
