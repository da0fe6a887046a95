"""Says what the rules of @tokens did to a batch, and why one did nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import Change, NearMiss, Trace
from ruleengine.notations.tokens.runs import Runs
from ruleengine.notations.tokens.sentences import Decisions, Stretch
from ruleengine.notations.tokens.words import NO_GUARD, WordRules


def _decisions(batch: Batch) -> Column[Decisions]:
    found: Column[Any] = Column.filled(len(batch), None) if batch.token_rules is None else batch.token_rules
    return found.map(lambda decided: decided or Decisions(None, None))


def account(own_rules: Iterable[Span], batch: Batch, trace: Trace) -> None:
    own, decisions, all_forms = set(own_rules), _decisions(batch), batch.column("form")
    words = np.flatnonzero(decisions.test(lambda decided: decided.token in own))
    rules, forms = [decided.token for decided in decisions.take(words).tolist()], all_forms.take(words).tolist()
    tokens, sizes, left, token = [], batch.number("token_size")[words].tolist(), 0, ""
    for word, form, size, rule in zip(words.tolist(), forms, sizes, rules, strict=True):
        if not left and rule:
            token, left = batch.column("token")[word] or form, size or 1
            trace.uses[rule] += 1
        tokens.append(token)
        left -= 1
    trace.change_words(batch, "token", words, rules, tokens, forms)

    for word in np.flatnonzero(decisions.test(lambda decided: decided.sentence in own)).tolist():
        sentence, place, form = int(batch.sentence_of[word]), int(batch.position[word]), all_forms[word]
        note = "the sentence ends here" if word + 1 == batch.bounds[sentence + 1] else "the sentence goes on"
        trace.changes.append(Change(decisions[word].sentence, "token", sentence, place, place + 1, form, form, note))
        trace.uses.update(filter(None, [decisions[word].sentence]))


def near_misses(runs: Runs, rule: Span, batch: Batch) -> Iterator[NearMiss]:
    if any(origin.text is None for origin in batch.origins):
        for sentence, length in enumerate(batch.lengths.tolist()):
            yield NearMiss(sentence, 0, length, 0.0, "the input came already split into words")
    elif found := [
        at for at, guard in enumerate(runs.contexts.guards) if guard.rule == rule and guard.ends is not None
    ]:
        yield from _sentence_misses(runs, found[0], batch)
    else:
        yield from _token_misses(runs, rule, batch)


def _token_misses(runs: Runs, rule: Span, batch: Batch) -> Iterator[NearMiss]:
    keeps = tuple(keep._replace(guard=NO_GUARD) for keep in runs.rules.keeps if keep.rule == rule)
    alone = WordRules(keeps, tuple(each._replace(guard=NO_GUARD) for each in runs.rules.splits if each.rule == rule))
    is_guarded = any(guard.rule == rule for guard in runs.contexts.guards)
    for sentence, origin in enumerate(batch.origins):
        first, last = batch.extent(sentence)
        taken = [word for run in (origin.text or "").split() for word in alone.words_in(run) if word.rule]
        used = [decided.token for decided in _decisions(batch).tolist(first, last)]
        if not taken:
            yield NearMiss(sentence, 0, last - first, 0.1, "it fits no whole token of the sentence")
        elif rule not in used:
            fits, winner = f"it fits {taken[0].token or taken[0].form}", next(filter(None, used), None)
            if is_guarded:
                yield NearMiss(sentence, 0, last - first, 0.9, f"{fits}, but not in this context")
            else:
                yield NearMiss(sentence, 0, last - first, 1.0, f"{fits}, but another rule came first", winner)


def _running_text(batch: Batch) -> str:
    """The sentences again as one text, on the lines where they stood."""
    pieces, line = [], 0
    for origin in batch.origins:
        text = origin.text or ""
        pieces += ["\n" * min(origin.line - line, 2) or " ", text]
        line = origin.line + text.count("\n")
    return "".join(pieces)


def _sentence_misses(runs: Runs, rule: int, batch: Batch) -> Iterator[NearMiss]:
    stretch, guard = Stretch(_running_text(batch), runs, by_line=False), runs.contexts.guards[rule]
    if len(stretch) != len(batch) or not len(batch):
        return
    tokens, is_last = stretch.tokens(), np.isin(np.arange(len(batch)) + 1, batch.bounds)
    for word, (slot, decided) in enumerate(zip(tokens.slots.tolist(), _decisions(batch).tolist(), strict=True)):
        if decided.sentence == guard.rule:
            continue
        place = int(batch.sentence_of[word]), int(batch.position[word]), int(batch.position[word]) + 1
        sides = (
            (left.matches(tokens.view, slot, -1), right.matches(tokens.view, slot + 1, 1), negated)
            for left, right, negated in stretch.contexts.sides[rule]
        )
        if failed := next((side for side in sides if bool(side[0] and side[1]) == side[2]), None):
            left, right, negated = failed
            reason = "its `unless` context holds" if negated else f"its {'right' if left else 'left'} context fails"
            yield NearMiss(*place, 0.9 if negated else 0.8 if left else 0.4 if right else 0.0, reason)
        elif is_last[word] == guard.ends:
            yield NearMiss(*place, 1.0, f"the sentence {'ends' if guard.ends else 'goes on'} here anyway")
        elif decided.sentence:
            yield NearMiss(*place, 1.0, "a later rule decides otherwise", decided.sentence)
        else:
            cause = "a multiword token is never divided" if guard.ends else "a paragraph's end is a sentence's too"
            yield NearMiss(*place, 1.0, f"its context holds, but {cause}")
