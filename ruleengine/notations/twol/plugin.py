"""The files of two-level rules."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.importers.add("twol", "ruleengine.syntax.sections:whole_file", extensions="twol twolc")
