"""Attributes where they set values, as in `PRP[lemma=I, Case=Acc]`."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ruleengine.model.attributes import is_carried, is_feature
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.syntax.nodes import Attribute


def assigned(attributes: Iterable[Attribute], settable: Collection[str] = ()) -> dict[str, str]:
    """Features, and those other attributes that are `settable`, each with its one value."""
    values: dict[str, str] = {}
    for name, options, span, negated, _ in attributes:
        if negated or len(options) > 1 or options[0].kind not in ("name", "string"):
            problem = f"this sets {name}, so it takes exactly one value", f"write {name}=VALUE"
        elif not (is_feature(name) or is_carried(name)) and name not in settable:
            problem = f"{name} cannot be set here", "set " + " or ".join([*settable, "a feature such as Number"])
        elif name in values:
            problem = f"{name} is set twice", "remove one of the two"
        else:
            values[name] = options[0].text
            continue
        raise RulesError(Diagnostic(span, "syntax", *problem))
    return values
