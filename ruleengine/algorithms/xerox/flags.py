"""Flag diacritics: which sequences of them hold, and a transducer that needs none."""

from __future__ import annotations

from collections.abc import Iterable

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Transducer
from ruleengine.algorithms.fst.transducer import FLAG

Setting = tuple[bool, str]  # a feature is, or is not, this value

_UNSET: Setting = (True, "")


def _after(setting: Setting, operator: str, value: str | None) -> Setting | None:
    """None if the flag fails."""
    if operator in "PNC":
        return _UNSET if operator == "C" else (operator == "P", value or "")
    if operator == "U":
        agrees = setting in (_UNSET, (True, value)) or (not setting[0] and setting[1] != value)
        return (True, value or "") if agrees else None
    is_set = setting == (True, value) if value else setting != _UNSET
    return setting if is_set == (operator == "R") else None


def failing_flag(symbols: Iterable[str]) -> int | None:
    """The index of the first that fails."""
    settings: dict[str, Setting] = {}
    for index, symbol in enumerate(symbols):
        if found := FLAG.fullmatch(symbol):
            if (setting := _after(settings.get(found[2], _UNSET), found[1], found[3])) is None:
                return index
            settings[found[2]] = setting
    return None


def eliminate_flags(transducer: Transducer, only: str | None = None) -> Transducer:
    flags = [found for symbol in transducer.symbols if (found := FLAG.fullmatch(symbol)) and only in (None, found[2])]
    for feature in dict.fromkeys(found[2] for found in flags):
        own = [found for found in flags if found[2] == feature]
        builder, states, agenda = fst.Builder(found[0] for found in own), {_UNSET: 0}, [_UNSET]
        for setting in agenda:
            builder.final(states[setting])
            builder.arc(states[setting], states[setting], fst.IDENTITY)
            for found in own:
                if (following := _after(setting, found[1], found[3])) is not None:
                    if following not in states:
                        states[following] = builder.state()
                        agenda.append(following)
                    builder.arc(states[setting], states[following], found[0])
        holding = builder.build()
        checked = fst.compose(holding, transducer, holding)
        transducer = fst.minimise(fst.relabel(checked, {found[0]: fst.EPSILON for found in own}))
    return transducer
