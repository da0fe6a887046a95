"""Why a morpheme, a listed form or a spelling rule played no part in a word."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from ruleengine.algorithms import categories
from ruleengine.algorithms.transducer.alignment import places, shown
from ruleengine.algorithms.transducer.attempts import Attempt, Reached, attempts
from ruleengine.algorithms.transducer.inventory import Morphs
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.algorithms.transducer.rules import Rule
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.text import lower
from ruleengine.model.trace import NearMiss
from ruleengine.notations.morphemes.choosing import Token
from ruleengine.notations.morphemes.compiled import Morphemes, matcher
from ruleengine.notations.morphemes.tracing import Account, accounts_of

# How close the rule came, why it went no further, and the rule that won.
Verdict = tuple[float, str, Span | None]


def near_misses(stage: Morphemes, rule: Span, batch: Batch) -> Iterator[NearMiss]:
    inquiry, tokens = _Inquiry(stage, rule), stage.tokens(batch)
    verdicts = list(map(inquiry.closest, tokens.values))
    for code, sentence, word in zip(
        tokens.codes.tolist(), batch.sentence_of.tolist(), batch.position.tolist(), strict=True
    ):
        if verdict := verdicts[code]:
            yield NearMiss(sentence, word, word + 1, *verdict)


class _Inquiry:
    def __init__(self, stage: Morphemes, rule: Span) -> None:
        self.stage, self.rule, self.morphology = stage, rule, stage.morphology
        self.entries = set(stage.sources.rules.rows_of(rule))

    @cached_property
    def unspelt(self) -> Morphology:
        """The same morphemes with no spelling rules or listed forms, to see what a misspelt word was meant to be."""
        return Morphology(replace(self.stage.lexicon, spelling=(), listed=(), listed_keys=()), matcher)

    def closest(self, token: Token) -> Verdict | None:
        accounts = accounts_of(self.stage, token)
        if any(self.rule in account.rules() for account in accounts):
            return None
        try:
            return max(self._verdicts(token, accounts), key=lambda verdict: verdict[0], default=None)
        except LimitError:
            return 0.0, f"{token[0]} has too many analyses to search", None

    def _verdicts(self, token: Token, accounts: list[Account]) -> Iterator[Verdict]:
        if self.entries:
            yield from self._as_morpheme(token, accounts)
        for number in self.stage.sources.listed.rows_of(self.rule):
            yield from self._as_listed(number, token[0], accounts)
        for section, spans in enumerate(self.stage.sources.spelling):
            for number in spans.rows_of(self.rule):
                yield from self._as_spelling(section, number, token[0], accounts)

    def _misspelt(self, word: str) -> Iterator[tuple[Account, str]]:
        """The words whose morphemes, simply joined, give these letters, each with its real spelling."""
        for form in dict.fromkeys((word, lower(word))):
            for analysis in self.unspelt.exact(form):
                spellings = self.morphology.spellings(analysis.morphs, analysis.reading.features)
                if form not in spellings:
                    yield Account(self.stage, analysis, spellings[0]), spellings[0]

    def _has_entry(self, morphs: Morphs) -> bool:
        return any(morph.entry in self.entries for morph in morphs)

    def _as_morpheme(self, token: Token, accounts: list[Account]) -> Iterator[Verdict]:
        word, lexicon = token[0], self.stage.lexicon
        for form, guessing in self.morphology.attempts(word):
            for analysis in self.morphology.exact(form, guessing):
                if self._has_entry(analysis.morphs):
                    yield self._passed_over(analysis, token, guessing, accounts)
            for morphs in self.morphology.proposals(form, guessing, self.morphology.tactics):
                kinds = tuple(morph.kind for morph in morphs)
                if self._has_entry(morphs) and not self.morphology.tactics.readings(kinds):
                    parts = " and ".join(
                        categories.show(lexicon.kinds[kind].category, "><", features=True) for kind in kinds
                    )
                    yield (
                        0.7 - 0.3 * guessing,
                        f"{_joined(morphs)} spells it, but {parts} do not combine to a word",
                        None,
                    )
        for account, spelling in self._misspelt(word):
            if self._has_entry(account.analysis.morphs):
                changed = [rules[0] for _, _, rules in account.spelling_rows()]
                yield 0.9, f"{account.morphemes} is spelt {spelling}", changed[0] if changed else None
        for form in sorted({lexicon.forms[entry] for entry in self.entries} - {""}):
            if lower(form) in lower(word):
                yield 0.3, f"{word} has the letters of '{form}', but no morphemes that fit it spell the rest", None
        yield 0.0, f"no word with this morpheme is spelt {word}", None

    def _passed_over(self, analysis: Analysis, token: Token, guessing: bool, accounts: list[Account]) -> Verdict:
        text, labels = Account(self.stage, analysis, token[0]).text, self.stage.chooser.labels(analysis.reading)
        if any(token[1]) and not self.stage.chooser.may_agree(analysis.reading, token[1]):
            tags = "/".join(filter(None, token[1]))
            return 0.8, f"{text} is tagged {labels.xpos or labels.upos}, but the word is tagged {tags}", None
        reason = (
            "guessed stems come last, and " * guessing + f"{accounts[0].text} comes before {text}" if accounts else text
        )
        return 1.0, reason, accounts[0].stem if accounts else None

    def _as_listed(self, number: int, word: str, accounts: list[Account]) -> Iterator[Verdict]:
        listed = self.stage.lexicon.listed[number]
        run = "+".join(form for form, _ in listed.run if form)
        for account, spelling in self._misspelt(word):
            if self.rule in account.rules():
                yield 1.0, f"it applies to {account.morphemes}, which is therefore spelt {spelling}, not {word}", None
        if lower(listed.form) in lower(word):
            yield 0.6, f"{word} has the letters of '{listed.form}', but no word with {run} is spelt so", None
        elif any(morph.form == listed.run[0][0] for account in accounts for morph in account.analysis.morphs):
            yield 0.4, f"{word} is {accounts[0].morphemes}, where this form stands for {run}", None
        yield 0.0, f"{word} does not have the letters of '{listed.form}'", None

    def _as_spelling(self, section: int, number: int, word: str, accounts: list[Account]) -> Iterator[Verdict]:
        rule = self.stage.lexicon.spelling[section][number]
        misspelt = [] if accounts else list(self._misspelt(word))
        for account, spelling in misspelt:
            if self.rule in account.rules():
                yield 1.0, f"it applies to {account.morphemes}, which is therefore spelt {spelling}, not {word}", None
        for account in accounts + [account for account, _ in misspelt]:
            one = account.alignment.passes[section]
            for attempt in attempts(rule, one.read, account.analysis.reading.features, one.applied):
                winners = [
                    applied.rule for applied in one.applied if applied.rule != number and attempt.collides(applied)
                ]
                if attempt.reached == Reached.MATCHED and winners:
                    winner = self.stage.sources.spelling[section][winners[0]]
                    yield 1.0, f"in {shown(one.read)} another rule takes that place", winner
                else:
                    yield _failure(rule, attempt, one.read)
        yield 0.0, f"{word} has no analysis in which the rule could apply", None


def _joined(morphs: Morphs) -> str:
    return "+".join(morph.form or "∅" for morph in morphs)


def _failure(rule: Rule, attempt: Attempt, symbols: tuple[str, ...]) -> Verdict:
    letters, joins = places(symbols)
    cells = ["+" * (at in joins) + letter for at, letter in enumerate(letters)]
    before, within, after = (
        shown(part) for part in (cells[: attempt.start], cells[attempt.start : attempt.end], cells[attempt.end :])
    )
    place = f"{before}[{within}]{after}"
    condition = ", ".join(f"{name}={value}" for name, value in rule.condition)
    reason = {
        Reached.UNDERLYING: f"{shown(symbols)} does not have the letters that the rule rewrites",
        Reached.LEFT: f"at {place} the left context does not match",
        Reached.RIGHT: f"at {place} the right context does not match",
        Reached.JOIN: f"at {place} no join is near, and the rule does not end with `anywhere`",
        Reached.UNLESS: f"at {place} it matches, but so does its `unless`",
        Reached.FEATURES: f"at {place} it matches, but the word does not have {condition}",
        Reached.MATCHED: f"at {place} it matches, but it is optional and this spelling does without it",
    }[attempt.reached]
    at_join = not joins.isdisjoint(range(attempt.start, attempt.end + 1))
    # Far from any join a match would be of no use, so contexts that fail there say less.
    bonus = 1.5 * (at_join and attempt.reached > Reached.UNDERLYING)
    return (attempt.reached + bonus + 0.1) / (len(Reached) + 1), reason, None
