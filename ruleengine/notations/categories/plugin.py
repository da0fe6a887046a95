"""What comes with @categories."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.importers.add("ccg", f"{__package__}.importing:ccg_sections", extensions="ccg lex")
