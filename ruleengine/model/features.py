"""A token's features are one string in CoNLL-U's form, `Case=Acc|Number=Sing`, so that a bundle is one id."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from ruleengine.model.memo import memoized


@memoized
def parse_features(bundle: str) -> Mapping[str, str]:
    """The bundle's values by name. A bare name, as in CoNLL-X, has the value `yes`."""
    features = {}
    for part in bundle.split("|") if bundle else ():
        name, equals, value = part.partition("=")
        features[name] = _unescape(value) if equals else "yes"
    return MappingProxyType(features)


def format_features(features: Mapping[str, str]) -> str:
    """The bundle in CoNLL-U's order. Features with an empty value are absent."""
    names = sorted(features, key=lambda name: (name.lower(), name))
    return "|".join(f"{name}={_escape(features[name])}" for name in names if features[name])


def values_by_feature(bundles: Iterable[str]) -> dict[str, frozenset[str]]:
    values: dict[str, set[str]] = {}
    for bundle in set(bundles):
        for name, value in parse_features(bundle).items():
            values.setdefault(name, set()).add(value)
    return {name: frozenset(found) for name, found in values.items()}


def _escape(value: str) -> str:
    return value.replace("\\", "\\\\").replace("|", "\\p")


def _unescape(value: str) -> str:
    return "\\".join(part.replace("\\p", "|") for part in value.split("\\\\")) if "\\" in value else value
