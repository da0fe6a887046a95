"""The options of @ngrams, and the settings that they come to."""

from __future__ import annotations

import math
from typing import Any, NoReturn

from ruleengine.algorithms.ngrams.smoothing import READ_BY, SMOOTHINGS, Settings
from ruleengine.algorithms.ngrams.units import ATTRIBUTES, Units
from ruleengine.framework.contenders import CLASS_OPTIONS
from ruleengine.framework.notation import Option, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.model.limits import check_limit

OPTIONS = {
    "order": Option("the length of the longest n-grams; by default that of the counts, or 3"),
    "smoothing": Option("how counts become probabilities", SMOOTHINGS[0], SMOOTHINGS),
    "unit": Option("what the n-grams are made of", "words", tuple(ATTRIBUTES)),
    "case": Option("whether letter case must match", "exact", ("exact", "ignore")),
    "k": Option("what add-k adds to each count", "1"),
    "discount": Option("what backoff and kneser-ney take from each count"),
    "weights": Option('for interpolation, from the unigrams up, as in "0.1 0.3 0.6"; by default fitted'),
    "vocabulary": Option("the number of different words, where the counts do not show them all"),
    "rare": Option("words seen at most this often become <UNK>", "0"),
    "prune": Option("n-grams of two or more words seen at most this often are dropped", "0"),
    "table": Option("a file of n-grams with their counts, or an ARPA file", role="file"),
    **CLASS_OPTIONS,
}
ESTIMATING = ("smoothing", "case", "k", "discount", "weights", "vocabulary", "rare", "prune")


def refuse(section: Section[Any], option: str, message: str, hint: str = "") -> NoReturn:
    raise RulesError(Diagnostic(section.span_of(option), "bad-option", message, hint))


def whole_number(section: Section[Any], option: str, least: int) -> int | None:
    text = section.options[option]
    if text and not (text.isascii() and text.isdigit() and len(text) < 16 and int(text) >= least):
        refuse(section, option, f"{option} must be a whole number, at least {least}")
    return int(text) if text else None


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.replace(",", " ").split()]
    except ValueError:
        return [math.nan]


def _number(section: Section[Any], option: str, most: float) -> float | None:
    numbers = _numbers(section.options[option])
    if len(numbers) > 1 or not all(0 < number <= most for number in numbers):
        refuse(section, option, f"{option} must be a number above 0, and at most {most:,}")
    return numbers[0] if numbers else None


def _weights(section: Section[Any], order: int) -> tuple[float, ...]:
    weights = _numbers(section.options["weights"])
    if not weights:
        return ()
    if len(weights) not in (order, order + 1) or not all(weight >= 0 for weight in weights):
        hint = "one more in front is that of the uniform distribution, which unknown words need"
        refuse(section, "weights", f"a model of order {order} takes {order} weights, from the unigrams up", hint)
    if not abs(sum(weights) - 1) <= 0.02:
        refuse(section, "weights", f"these weights sum to {sum(weights):g}, and must sum to 1")
    return tuple(weight / sum(weights) for weight in [0.0, *weights][-order - 1 :])


def order_of(section: Section[Any]) -> int | None:
    order = whole_number(section, "order", 1)
    check_limit("ngram-order", order or 1, "this order", section.span_of("order"))
    return order


def units_of(section: Section[Any]) -> Units:
    return Units(section.options["unit"], section.options["case"] == "ignore")


def settings_of(section: Section[Any], order: int) -> Settings:
    smoothing = section.options["smoothing"]
    for option, readers in READ_BY.items():
        if option in section.settings and smoothing not in readers:
            refuse(section, option, f"smoothing={smoothing} has no {option}", f"add smoothing={readers[0]}")
    return Settings(
        order,
        smoothing,
        _number(section, "k", 1_000_000) or 1.0,
        _number(section, "discount", 1),
        _weights(section, order),
        whole_number(section, "vocabulary", 1),
        whole_number(section, "rare", 0) or 0,
        whole_number(section, "prune", 0) or 0,
    )
