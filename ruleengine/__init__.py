"""One rule language for the classical language pipeline.

pipeline = ruleengine.load("en")
for sentence in pipeline.run("He sent her a letter."):
    print(sentence.format("deps"))
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ruleengine.api.corpus import Corpus, read
    from ruleengine.api.pipeline import Pipeline, lint, load, loads
    from ruleengine.api.sentence import Sentence, Token
    from ruleengine.model.diagnostics import Diagnostic, Error, InputError, LimitError, RulesError

__version__ = "0.1.0"

__all__ = [
    "Corpus",
    "Diagnostic",
    "Error",
    "InputError",
    "LimitError",
    "Pipeline",
    "RulesError",
    "Sentence",
    "Token",
    "lint",
    "load",
    "loads",
    "read",
]

# Each name is imported on first use, so that `ruleengine --help` does not wait for numpy.
_HOMES = {
    **dict.fromkeys(("Corpus", "read"), "api.corpus"),
    **dict.fromkeys(("Pipeline", "lint", "load", "loads"), "api.pipeline"),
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
