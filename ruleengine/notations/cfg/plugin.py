"""What comes with @cfg."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.importers.add("nltk", f"{__package__}.importing:nltk_sections", extensions="cfg pcfg fcfg")
    registry.importers.add("jsgf", f"{__package__}.jsgf:jsgf_sections", extensions="gram jsgf jsg")
