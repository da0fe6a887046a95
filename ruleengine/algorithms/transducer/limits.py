"""How much one word may cost."""

from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import check_limit, limit, over_limit

# Part of the notation's meaning: without these a word could have endless analyses.
SILENT_MORPHEMES = 3
LONGEST_GUESS = 64
LONGEST_WORD = 1000

# Most partial analyses come to nothing, so there is room for this many to each whole one.
_TRIES, _STEPS = 50, 2000


def search_limits() -> tuple[int, int, int]:
    """How many paths, steps and morphemes the search for one word may take."""
    analyses = min(limit("analyses"), 1 << 40)
    return _TRIES * analyses, _STEPS * analyses, min(limit("word-morphemes"), 1 << 40)


def check_analyses(count: int) -> None:
    check_limit("analyses", count, "this word")


def check_letters(count: int) -> None:
    """Each section may multiply what the one above it wrote."""
    check_limit("spelling-letters", count, "this word")


def check_morphemes(count: int) -> None:
    check_limit("word-morphemes", count, "this word")


def check_near_steps(count: int) -> None:
    if count > _STEPS and count > _STEPS * limit("analyses"):
        raise LimitError(over_limit("analyses", "this word"))


def check_tries(count: int) -> None:
    if count > _TRIES and count > _TRIES * limit("analyses"):
        raise LimitError(over_limit("analyses", "this word"))
