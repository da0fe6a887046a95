"""From feature structures as rules write them to those that unify."""

from collections.abc import Iterable

from ruleengine.algorithms.unification import Variable, Written
from ruleengine.matching.resolver import Scope
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.syntax.features import Feature, Nested, Opaque


def written(features: Iterable[Feature], scope: Scope) -> "dict[str, str | Variable | Written]":
    """The mapping that `unification.structure` takes. What cannot unify is reported."""
    values: dict[str, str | Variable | Written] = {}
    for feature in features:
        if feature.name in values:
            scope.report(Diagnostic(feature.span, "bad-feature", f"{feature.name} is set twice", "remove one of them"))
        elif isinstance(feature, Nested):
            values[feature.name] = written(feature.features, scope)
        elif not isinstance(feature, Opaque):
            kind, text, _ = feature.values[0]
            if feature.negated or len(feature.values) > 1 or kind in ("regex", "set"):
                hint = "give it one value or a variable such as ?x; for a choice of values, write a rule for each"
                scope.report(Diagnostic(feature.span, "bad-feature", f"{feature.name} cannot unify with this", hint))
            values[feature.name] = Variable(text) if kind == "variable" else text
    return values
