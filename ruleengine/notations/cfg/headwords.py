"""The names of a lexicalised grammar, such as `VP(walks)`."""

from __future__ import annotations

from ruleengine.syntax.quoting import is_name, quote, unquote


def headed(name: str, word: str) -> str:
    """In one spelling, so that `VP("walks")` and `VP(walks)` are the same symbol."""
    return f"{name}({word if is_name(word) else quote(word)})"


def name_and_head(symbol: str) -> tuple[str, str]:
    """The head is "" if there is none."""
    name, _, rest = symbol.partition("(")
    return name, unquote(rest[:-1]) if rest.startswith('"') else rest[:-1]
