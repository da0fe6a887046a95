"""Proofs about patterns and their contexts. A match is never empty, and `...` counts as any run of items.

Proofs are remembered by what the patterns mean, so after an edit only the changed rules are proved again.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ruleengine.matching.logic.automata import BODY, MARK, Automaton, Example, Search
from ruleengine.matching.logic.verdicts import ANY_ITEM, Domain, FrozenDomain, Verdict
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.steps import Step, single_condition

__all__ = ["Example", "can_match", "includes", "matches_wherever"]

_ANY_RUN = Step("...")
_LARGEST_PATTERN = 2000


class _Context(NamedTuple):
    left: Step
    right: Step
    negated: bool


class _Meaning(NamedTuple):
    body: Step
    contexts: tuple[_Context, ...]

    @property
    def size(self) -> int:
        return self.body.size + sum(left.size + right.size for left, right, _ in self.contexts)


def _bare(step: Step) -> Step:
    """Without spans and captures, and with a choice of single tests as one test."""
    if (condition := single_condition(step)) is not None:
        return Step("test", condition=condition)
    if step.kind in ("option", "capture"):
        return _bare(step.parts[0])
    return Step(step.kind, tuple(map(_bare, step.parts)), least=step.least, most=step.most, size=step.size)


def _meaning(pattern: Matcher | Step) -> _Meaning:
    if isinstance(pattern, Step):
        return _Meaning(_bare(pattern), ())
    contexts = (_Context(_bare(left), _bare(right), negated) for left, right, negated, _ in pattern.environments)
    return _Meaning(_bare(pattern.body), tuple(contexts))


def _filled(pattern: _Meaning) -> Step:
    return Step("capture", (pattern.body,), name=BODY)


def _body(pattern: _Meaning) -> Automaton:
    return Automaton(_ANY_RUN, MARK, _filled(pattern), MARK, _ANY_RUN)


def _context(context: _Context) -> Automaton:
    return Automaton(_ANY_RUN, context.left, MARK, _ANY_RUN, MARK, context.right, _ANY_RUN)


def _search(
    pattern: _Meaning, domain: FrozenDomain, required: Sequence[Automaton] = (), forbidden: Sequence[Automaton] = ()
) -> Verdict[Example]:
    wanted = [_context(context) for context in pattern.contexts if not context.negated]
    unwanted = [_context(context) for context in pattern.contexts if context.negated]
    return Search([_body(pattern), *wanted, *required], [*unwanted, *forbidden], dict(domain)).run()


def can_match(pattern: Matcher | Step, domain: Domain = ANY_ITEM) -> Verdict[Example]:
    """Whether the pattern matches in some sentence. The witness is a short one."""
    return _escapes((), _meaning(pattern), frozenset(domain.items()))


def includes(outer: Matcher | Step, inner: Matcher | Step, domain: Domain = ANY_ITEM) -> Verdict[Example]:
    """Whether every run that `inner` matches, `outer` matches too. The witness is a run that it does not."""
    return _includes(_meaning(outer), _meaning(inner), frozenset(domain.items()))


@lru_cache(maxsize=4096)
def _includes(wide: _Meaning, narrow: _Meaning, domain: FrozenDomain) -> Verdict[Example]:
    if wide.size + narrow.size > _LARGEST_PATTERN:
        return Verdict("unknown")
    unsure = False
    for automaton, negated in [(_body(wide), False), *((_context(c), c.negated) for c in wide.contexts)]:
        escape = _search(narrow, domain, [automaton], []) if negated else _search(narrow, domain, [], [automaton])
        if escape.proved:
            return escape.negated()
        unsure |= not escape.refuted
    return Verdict("unknown" if unsure else "yes")


@lru_cache(maxsize=4096)
def _escapes(wides: tuple[_Meaning, ...], narrow: _Meaning, domain: FrozenDomain) -> Verdict[Example]:
    """Whether `narrow` matches in a sentence in which none of the others does. Each has one `if` at most."""
    if sum(pattern.size for pattern in (narrow, *wides)) > _LARGEST_PATTERN:
        return Verdict("unknown")
    somewhere = []
    for wide in wides:
        parts = (wide.contexts[0].left, _filled(wide), wide.contexts[0].right) if wide.contexts else (_filled(wide),)
        somewhere.append(Automaton(_ANY_RUN, *parts, _ANY_RUN))
    return _search(narrow, domain, forbidden=somewhere)


def matches_wherever(
    others: Sequence[Matcher | Step], inner: Matcher | Step, domain: Domain = ANY_ITEM
) -> Verdict[Example]:
    """Whether in every sentence in which `inner` matches, one of the others matches somewhere."""
    narrow, frozen, easy, hard = _meaning(inner), frozenset(domain.items()), list[_Meaning](), list[_Meaning]()
    for wide in map(_meaning, others):
        (easy if [context.negated for context in wide.contexts] in ([], [False]) else hard).append(wide)
    verdict = _escapes(tuple(easy), narrow, frozen).negated()
    if verdict.proved or not hard:
        return verdict
    return Verdict("yes" if any(_includes(wide, narrow, frozen).proved for wide in hard) else "unknown")
