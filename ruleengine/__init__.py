"""One rule language for the classical language pipeline.

pipeline = ruleengine.load("en")
for sentence in pipeline.run("He sent her a letter."):
    print(sentence.format("deps"))
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ruleengine.api.commands import TestResult, evaluate, learn, lint, test
    from ruleengine.api.corpus import Corpus, read
    from ruleengine.api.explanations import Explanation
    from ruleengine.api.items import Item
    from ruleengine.api.pipeline import Pipeline, load, loads
    from ruleengine.api.sentence import Sentence, Token
    from ruleengine.model.diagnostics import Diagnostic, Error, InputError, LimitError, RulesError

__version__ = "0.1.0"

__all__ = [
    "Corpus",
    "Diagnostic",
    "Error",
    "Explanation",
    "InputError",
    "Item",
    "LimitError",
    "Pipeline",
    "RulesError",
    "Sentence",
    "TestResult",
    "Token",
    "evaluate",
    "learn",
    "lint",
    "load",
    "loads",
    "read",
    "test",
]

# Each name is imported on first use, so that `ruleengine --help` does not wait for numpy.
_HOMES = {
    **dict.fromkeys(("Corpus", "read"), "api.corpus"),
    **dict.fromkeys(("Pipeline", "load", "loads"), "api.pipeline"),
    **dict.fromkeys(("TestResult", "evaluate", "learn", "lint", "test"), "api.commands"),
    "Explanation": "api.explanations",
    "Item": "api.items",
    **dict.fromkeys(("Sentence", "Token"), "api.sentence"),
    **dict.fromkeys(("Diagnostic", "Error", "InputError", "LimitError", "RulesError"), "model.diagnostics"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


def load_ipython_extension(shell: object) -> None:
    """`%load_ext ruleengine` calls this."""
    import_module(f"{__name__}.integrations.notebook").register(shell)
