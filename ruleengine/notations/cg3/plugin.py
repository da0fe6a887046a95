"""The files of CG-3."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.importers.add("cg3", "ruleengine.syntax.sections:whole_file", extensions="cg3 rlx")
