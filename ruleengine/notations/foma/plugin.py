"""The files of foma and xfst."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.importers.add("foma", "ruleengine.syntax.sections:whole_file", extensions="foma xfst xfscript")
