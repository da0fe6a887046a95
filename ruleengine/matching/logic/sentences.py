"""Proofs about patterns and their contexts. A match is never empty, and `...` counts as any run of items."""

from __future__ import annotations

from collections.abc import Sequence

from ruleengine.matching.logic.automata import BODY, MARK, Automaton, Example, Search
from ruleengine.matching.logic.verdicts import ANY_ITEM, Domain, Verdict
from ruleengine.matching.patterns import Environment, Matcher
from ruleengine.matching.steps import Step

__all__ = ["Example", "can_match", "includes", "matches_wherever"]

_ANY_RUN = Step("...")
_LARGEST_PATTERN = 2000


def _matcher(pattern: Matcher | Step) -> Matcher:
    return pattern if isinstance(pattern, Matcher) else Matcher(pattern)


def _too_large(*matchers: Matcher) -> bool:
    sides = (side for matcher in matchers for context in matcher.environments for side in context[:2])
    return sum(step.size for step in (*(matcher.body for matcher in matchers), *sides)) > _LARGEST_PATTERN


def _body(matcher: Matcher) -> Automaton:
    return Automaton(_ANY_RUN, MARK, Step("capture", (matcher.body,), name=BODY), MARK, _ANY_RUN)


def _context(context: Environment) -> Automaton:
    return Automaton(_ANY_RUN, context.left, MARK, _ANY_RUN, MARK, context.right, _ANY_RUN)


def _search(
    matcher: Matcher, domain: Domain, required: Sequence[Automaton] = (), forbidden: Sequence[Automaton] = ()
) -> Verdict[Example]:
    wanted = [_context(context) for context in matcher.environments if not context.negated]
    unwanted = [_context(context) for context in matcher.environments if context.negated]
    return Search([_body(matcher), *wanted, *required], [*unwanted, *forbidden], domain).run()


def can_match(pattern: Matcher | Step, domain: Domain = ANY_ITEM) -> Verdict[Example]:
    """Whether the pattern matches in some sentence. The witness is a short one."""
    matcher = _matcher(pattern)
    return Verdict("unknown") if _too_large(matcher) else _search(matcher, domain)


def includes(outer: Matcher | Step, inner: Matcher | Step, domain: Domain = ANY_ITEM) -> Verdict[Example]:
    """Whether every run that `inner` matches, `outer` matches too. The witness is a run that it does not."""
    wide, narrow = _matcher(outer), _matcher(inner)
    if _too_large(wide, narrow):
        return Verdict("unknown")
    unsure = False
    for automaton, negated in [(_body(wide), False), *((_context(c), c.negated) for c in wide.environments)]:
        escape = _search(narrow, domain, [automaton], []) if negated else _search(narrow, domain, [], [automaton])
        if escape.proved:
            return escape.negated()
        unsure |= not escape.refuted
    return Verdict("unknown" if unsure else "yes")


def matches_wherever(
    others: Sequence[Matcher | Step], inner: Matcher | Step, domain: Domain = ANY_ITEM
) -> Verdict[Example]:
    """Whether in every sentence in which `inner` matches, one of the others matches somewhere."""
    narrow, wides = _matcher(inner), [_matcher(other) for other in others]
    if _too_large(narrow, *wides):
        return Verdict("unknown")
    somewhere, harder = [], []
    for wide in wides:
        body = Step("capture", (wide.body,), name=BODY)
        if not wide.environments:
            somewhere.append(Automaton(_ANY_RUN, body, _ANY_RUN))
        elif len(wide.environments) == 1 and not (context := wide.environments[0]).negated:
            somewhere.append(Automaton(_ANY_RUN, context.left, body, context.right, _ANY_RUN))
        else:
            harder.append(wide)
    verdict = _search(narrow, domain, forbidden=somewhere).negated()
    if verdict.proved or not harder:
        return verdict
    return Verdict("yes" if any(includes(wide, narrow, domain).proved for wide in harder) else "unknown")
