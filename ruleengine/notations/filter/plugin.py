"""The files that hfst-regexp2fst compiles."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.importers.add("filter", "ruleengine.syntax.sections:whole_file", extensions="regex spellrelax")
