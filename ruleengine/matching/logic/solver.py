"""Satisfiability of token tests, by analytic tableaux (Smullyan 1968, "First-Order Logic")."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache

from ruleengine.matching.conditions import AllOf, AnyOf, Condition, Is, Not
from ruleengine.matching.logic.values import Demand, find_value, find_word, meets, possible_values
from ruleengine.matching.logic.verdicts import ANY_ITEM, Domain, FrozenDomain, Token, Verdict, value_of
from ruleengine.model.attributes import function_of_word, is_feature
from ruleengine.model.diagnostics import LimitError

_Demands = Mapping[str, tuple[Demand, ...]]
_Goal = tuple[Condition, bool]

_MOST_BRANCHES = 2000
_UNKNOWN: Verdict[Token] = Verdict("unknown")
_NO_XPOS = Is("xpos", frozenset([""]))
_NO_LABEL = Is("label", frozenset([""]))


def _in_columns(test: Is) -> Condition:
    """`tag` is `xpos`, else `upos`."""
    xpos, upos = (Is(column, test.strings, test.expressions) for column in ("xpos", "upos"))
    return AnyOf((AllOf((Not(_NO_XPOS), xpos)), AllOf((_NO_XPOS, upos))))


def _expand(goals: list[_Goal], demands: dict[str, tuple[Demand, ...]], phrase: bool) -> list[list[_Goal]] | None:
    """Adds all that must hold to the demands, and returns the choices left. None if the branch closes."""
    choices = []
    while goals:
        condition, wanted = goals.pop()
        if isinstance(condition, Not):
            goals.append((condition.part, not wanted))
        elif not isinstance(condition, Is):
            parts = [(part, wanted) for part in condition.parts]
            if isinstance(condition, AllOf) == wanted:
                goals += parts
            else:
                choices.append(parts)
        elif _of_words_only(condition.attribute) if phrase else condition.attribute == "label":
            if condition.accepts("") != wanted:
                return None
        elif (name := condition.attribute) == "tag":
            goals.append((_in_columns(condition), wanted))
        else:
            demands[name] = (*demands.get(name, ()), (condition, wanted))
    return choices


def _of_words_only(name: str) -> bool:
    return name != "label" and not is_feature(name)


def _branches(condition: Condition, domain: Domain, phrase: bool) -> Iterator[_Demands | None]:
    """The open branches, then None if there were too many to see."""
    start: list[_Goal] = [(condition, True), (_NO_LABEL, not phrase)]
    stack: list[tuple[list[_Goal], _Demands, list[list[_Goal]]]] = [(start, {}, [])]
    for _ in range(_MOST_BRANCHES):
        if not stack:
            return
        goals, before, waiting = stack.pop()
        demands = dict(before)
        choices = _expand(goals, demands, phrase)
        changed = (name for name in demands if demands[name] is not before.get(name))
        if choices is None or any(possible_values(demands[name], domain.get(name)) == [] for name in changed):
            continue
        if waiting := sorted([*waiting, *choices], key=len):
            stack += [([goal], demands, waiting[1:]) for goal in reversed(waiting[0])]
        else:
            yield demands
    yield None


def _realise(demands: _Demands, domain: Domain, phrase: bool) -> Verdict[Token]:
    of_word = {name: demands[name] for name in demands if function_of_word(name)}
    found = {} if phrase else {"word": find_word(of_word)}
    for name in demands.keys() - of_word.keys():
        word = found["word"].witness if "word" in found else None
        if name != "lemma" or not word or not meets(word, demands[name]):
            extra = ((Is(name, frozenset([""])), False),) if name == "lemma" else ()
            found[name] = find_value(name, (*demands[name], *extra), domain.get(name))
    if any(verdict.refuted for verdict in found.values()):
        return Verdict("no")
    if not all(verdict.proved for verdict in found.values()):
        return Verdict("unknown")
    return Verdict("yes", {name: found[name].witness or "" for name in sorted(found) if found[name].witness})


def satisfiable(condition: Condition, domain: Domain = ANY_ITEM) -> Verdict[Token]:
    """Whether some word or phrase passes. The witness is one that does, a word if possible."""
    return _solve(condition, frozenset(domain.items()))


@lru_cache(maxsize=8192)
def _solve(condition: Condition, frozen: FrozenDomain) -> Verdict[Token]:
    domain, unsure = dict(frozen), False
    try:
        for phrase in (False, True) if domain.get("label", True) else (False,):
            for demands in _branches(condition, domain, phrase):
                verdict = _UNKNOWN if demands is None else _realise(demands, domain, phrase)
                if verdict.witness is not None and condition.holds(value_of(verdict.witness)):
                    return verdict
                unsure |= not verdict.refuted
    except LimitError:
        unsure = True
    return Verdict("unknown" if unsure else "no")


def implies(premise: Condition, conclusion: Condition, domain: Domain = ANY_ITEM) -> Verdict[Token]:
    """Whether all that passes the premise passes the conclusion. The witness is a token that does not."""
    if premise == conclusion:
        return Verdict("yes")
    return satisfiable(AllOf((premise, Not(conclusion))), domain).negated()
