"""The functions that fields and tests may call: those that are built in, and those that the host lends."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Mapping
from numbers import Integral, Number
from typing import Any

from ruleengine.model.diagnostics import Diagnostic, InputError, RulesError, Span, did_you_mean
from ruleengine.model.host import host_in_force
from ruleengine.model.results import Field, field_text
from ruleengine.model.text import lower
from ruleengine.notations.extract.dates import Calendar, read_date, read_duration, read_offset, read_time
from ruleengine.notations.extract.numbers import first_number, product

# Each takes the text of its arguments, with spaces between them.
_BUILT_IN: dict[str, Callable[[str, Calendar], Field | None]] = {
    "number": lambda text, _: first_number(text),
    "date": read_date,
    "offset": lambda text, _: read_offset(text),
    "time": lambda text, _: read_time(text),
    "duration": lambda text, _: read_duration(text),
    "product": lambda text, _: product(text.split()),
    "lower": lambda text, _: lower(text),
    "text": lambda text, _: text,
}
OF_CAPTURES = ("all", "lemma")  # These take a capture's words, not a value.
BUILT_IN = (*_BUILT_IN, *OF_CAPTURES)

Call = Callable[[list[Any], Calendar], Field | None]


def function_named(name: str, span: Span) -> Call:
    """A function of the host's wins, so that a new built-in one never changes what a program does."""
    lent = host_in_force().functions
    if name in lent:
        return lambda arguments, _: _call_lent(name, lent[name], arguments, span)
    if name not in _BUILT_IN:
        hint = did_you_mean(name, [*BUILT_IN, *lent]) or f'lend it in Python: load(…, functions={{"{name}": …}})'
        raise RulesError(Diagnostic(span, "unknown-function", f"there is no function named {name}", hint))
    function = _BUILT_IN[name]

    def call(arguments: list[Any], calendar: Calendar) -> Field | None:
        match arguments:
            case [list() as each]:
                return [value for one in each if (value := call([one], calendar)) is not None]
            case [str() as text]:
                return function(text, calendar)
        return function(" ".join(field_text(value) for value in arguments if value is not None), calendar)

    return call


def _call_lent(name: str, function: Callable[..., Any], arguments: list[Any], span: Span) -> Field | None:
    try:
        field: Field | None = _as_field(function(*arguments))
    except Exception as error:
        message = f"{name}({', '.join(f'{value!r:.60}' for value in arguments)}) raised {error!r}"
        raise InputError(Diagnostic(span, "failed-function", message)) from error
    return field


def _as_field(value: Any) -> Any:
    """As JSON can hold it."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Number):
        number = float(value)  # type: ignore[arg-type]
        return number if math.isfinite(number) else None
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {str(key): _as_field(inner) for key, inner in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    return list(map(_as_field, value)) if isinstance(value, list | tuple) else str(value)
