"""What explanations and lint say about a lexc lexicon, whether it stands alone or a script reads it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Path, Transducer
from ruleengine.algorithms.xerox.flags import failing_flag
from ruleengine.algorithms.xerox.lexicon import Lexicon
from ruleengine.framework.analyser import Account, AnalyserStage
from ruleengine.framework.notation import Context
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.trace import Row


def warn_of_order(span: Span, context: Context) -> None:
    """For two-level rules or a filter. A build for HFST names the lexicon first, so people do that here too."""
    if context.stages_above(AnalyserStage):
        message = "these rules do not apply to the lexicon above them"
        context.report(Diagnostic(span, "stage-order", message, "include them first, and then the lexicon", "warning"))


def entry_rows(lexicon: Lexicon, path: Path) -> Iterator[Row]:
    for name, upper, lower, span in lexicon.steps(path):
        yield Row((name, upper if upper == lower else f"{upper or 0}:{lower or 0}"), (span,))


def flag_account(lexicon: Lexicon, path: Path) -> Account:
    """For a path on which a flag diacritic fails."""
    flags = [lower if fst.is_flag(lower) else upper for upper, lower in path.pairs]
    at, rows = failing_flag(flags) or 0, list(entry_rows(lexicon, path))
    step = min(len(Path(path.pairs[:at], 0).marks), len(rows) - 1)
    feature = flags[at].strip("@").split(".")[1:2]
    earlier = [flag for flag in flags[:at] if fst.is_flag(flag) and flag.strip("@").split(".")[1:2] == feature]
    text = f"the flag {flags[at]} fails " + (f"after {earlier[-1]}" if earlier else "as nothing has set its feature")
    rows.insert(step + 1, Row(("blocked", text), rows[step].rules, chosen=True))
    return Account("", rows[step].rules, f"not {''.join(path.upper)}: {text}", tuple(rows))


def longest_beginning(word: Sequence[str], spelling: Callable[[Transducer], Transducer]) -> Account:
    """For a word that no path could spell, whatever the rules. `spelling` gives the paths for a set of words."""

    def fails(length: int) -> bool:
        return fst.is_empty(spelling(fst.concatenate(fst.string(word[:length]), fst.universal())))

    length = max(bisect_left(range(len(word) + 1), True, key=fails) - 1, 0)
    if length == len(word):
        return Account("", note="no analysis: words of the lexicon begin like this, but none ends here")
    after = f"goes on with {word[length]} after {''.join(word[:length])}" if length else f"begins with {word[0]}"
    return Account("", note=f"no analysis: no path through the lexicon {after}")
