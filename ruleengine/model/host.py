"""What the program that runs the rules lends to them: its functions, today's date and the order of its dates."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from ruleengine.model.diagnostics import InputError

DATE_ORDERS = ("month-first", "day-first")

Function = Callable[..., Any]


class Host(NamedTuple):
    functions: Mapping[str, Function] = {}
    today: str = ""  # in ISO 8601
    dates: str = ""  # one of DATE_ORDERS

    @staticmethod
    def of(
        functions: Mapping[str, Function] | None = None,
        today: datetime.date | str | None = None,
        dates: str | None = None,
    ) -> Host:
        for name, function in (functions or {}).items():
            if not isinstance(name, str) or not callable(function):
                raise InputError(f"functions maps names to functions, but has {name!r}: {function!r:.40}")
        if dates and dates not in DATE_ORDERS:
            raise InputError(f"dates is {' or '.join(DATE_ORDERS)}, not {dates!r:.40}")
        return Host(dict(functions or {}), day_of(today).isoformat() if today else "", dates or "")


def day_of(written: object) -> datetime.date:
    try:
        return datetime.datetime.fromisoformat(str(written).strip()).date()
    except ValueError:
        raise InputError(f"today must be a date such as 2024-03-05, not {str(written)!r:.40}") from None


NO_HOST = Host()
_in_force: ContextVar[Host] = ContextVar("host", default=NO_HOST)


def host_in_force() -> Host:
    return _in_force.get()


@contextmanager
def applying_host(host: Host) -> Iterator[None]:
    token = _in_force.set(host)
    try:
        yield
    finally:
        _in_force.reset(token)
