"""Readings as the rules see them, and what the rules that change tags make of them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from ruleengine.kernels.constraint_grammar import Candidate, Profile
from ruleengine.model.analyses import joined, tagged_reading
from ruleengine.model.constraint_grammar import ConstraintGrammar, GrammarRule
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.memo import Memo
from ruleengine.model.readings import Cohort, Reading
from ruleengine.model.streams import lemma_in
from ruleengine.notations.cg3.tags import TagIndex

TagNumbers = frozenset[int]
Match = tuple[int, dict[int, Any]]  # a reading's index, and what its unifying sets are bound to

_LETTERS_AFTER_A_TAG = re.compile(r"<[^<>]+>[^<+]")  # cg-proc writes `take<v># out` as `take# out<v>`
_LEVELS_MAPPED = 30  # the kernel keeps a bit a level


def _is_lemma(tag: str) -> bool:
    return len(tag) > 1 and tag[0] == tag[-1] == '"'


class Encoder:
    def __init__(self, grammar: ConstraintGrammar) -> None:
        self._grammar, self._index = grammar, TagIndex(grammar.tags)
        self.has_extremes = bool(self._index.extremes)
        self._profiles: Memo[TagNumbers, Profile] = Memo()
        self._by_parts: Memo[object, tuple[list[Profile], Profile, int]] = Memo()

    def profile(self, tags: TagNumbers) -> Profile:
        sets = len(self._grammar.sets)
        return self._profiles.get(tags) or self._profiles.keep(tags, Profile(tags, sets), sets)

    def numbers(self, tags: Iterable[str]) -> TagNumbers:
        return frozenset().union(*map(self._index.matching, tags))

    def of_word(self, form: str, more: Iterable[str] = ()) -> TagNumbers:
        """The tags that all the readings of a word have."""
        return self.numbers(("*", f'"<{form}>"', *more))

    def is_mapping(self, tag: str) -> bool:
        return tag.startswith(self._grammar.mapping_prefix)

    def _profiled(self, reading: Reading, word: TagNumbers) -> tuple[list[Profile], Profile, int]:
        parts = reading, *reading.subreadings
        levels = [self.profile(word | self.numbers((f'"{part.lemma}"', *part.ordered_tags()))) for part in parts]
        mapped = (any(map(self.is_mapping, part.ordered_tags())) for part in parts[:_LEVELS_MAPPED])
        whole = self.profile(frozenset().union(*[profile.tags for profile in levels]))
        return levels, whole, sum(has_mapping << level for level, has_mapping in enumerate(mapped))

    def candidate(self, reading: Reading, word: TagNumbers, mapped: int | None = None) -> Candidate:
        """A reading that comes with a mapping tag counts as mapped."""
        lemma = self._index.matching(f'"{reading.lemma}"')
        key = word, lemma, reading.tags or reading.ordered_tags(), reading.subreadings
        levels, whole, given = self._by_parts.get(key) or self._by_parts.keep(key, self._profiled(reading, word))
        return Candidate(reading, levels, whole, given if mapped is None else mapped)

    def candidates(self, form: str, cohort: Cohort, word: TagNumbers) -> list[Candidate]:
        """An unknown word has the one reading `*word`, as in Apertium. Each mapping tag gets a reading of its own."""
        found = []
        for reading in cohort or (Reading(lemma=f"*{form}"),):
            if not reading.lemma:
                reading = reading._replace(lemma=lemma_in(reading, reading, form))
            elif reading.analysis and _LETTERS_AFTER_A_TAG.search(reading.analysis):
                reading = reading._replace(analysis="")
            candidate = self.candidate(reading.headed(self._grammar.head) if reading.head else reading, word)
            if candidate.mapped & 1 and len(mappings := list(filter(self.is_mapping, reading.tags))) > 1:
                plain = [tag for tag in reading.tags if tag not in mappings]
                found += [self._with(candidate, 0, word, None, [*plain, mapping], True) for mapping in mappings]
            else:
                found.append(candidate)
        return self.ranked(found, word) if self.has_extremes else found

    def ranked(self, candidates: list[Candidate], word: TagNumbers) -> list[Candidate]:
        ranks = self._index.ranks([candidate.reading.tags for candidate in candidates])
        return [self.candidate(one.reading, word | own, one.mapped) for one, own in zip(candidates, ranks, strict=True)]

    def _with(
        self, old: Candidate, level: int, word: TagNumbers, lemma: str | None, tags: Sequence[str], mapped: bool
    ) -> Candidate:
        reading: Reading = old.reading
        levels = [reading._replace(subreadings=(), analysis=""), *reading.subreadings]
        levels[level] = _retagged(levels[level], levels[level].lemma if lemma is None else lemma, tuple(tags))
        bit = 1 << min(level, _LEVELS_MAPPED)
        return self.candidate(joined(levels, reading.head), word, old.mapped & ~bit | bit * mapped)

    def _texts(self, tags: Iterable[int], bindings: dict[int, Any]) -> list[str]:
        grammar, numbers = self._grammar, list[int]()
        for tag in tags:
            numbers += [tag] if tag >= 0 else grammar.sets[~tag].entries[bindings[~tag]] if ~tag in bindings else []
        return [grammar.tags[number] for number in numbers if number >= 0]

    def edited(
        self, rule: GrammarRule, old: list[Candidate], matches: list[Match], word: TagNumbers
    ) -> list[Candidate]:
        if rule.verb == "UNMAP" and len(old) > 1 and "UNSAFE" not in rule.flags:
            return old
        new = [[candidate] for candidate in old]
        if rule.verb == "APPEND":
            texts = self._texts(rule.added, matches[0][1])
            starts = [at for at, tag in enumerate(texts) if _is_lemma(tag)]
            for start, end in zip(starts, [*starts[1:], len(texts)], strict=True):
                new.append(self.candidates("", (tagged_reading(texts[start][1:-1], (*texts[start + 1 : end],)),), word))
        else:
            for index, bindings in matches:
                made = self._changed(rule, old[index], bindings, word, old)
                new[index] = [old[index], *made] if rule.verb == "COPY" else made
        result = [candidate for group in new for candidate in group]
        if len(result) > max(limit("analyses"), len(old)):
            raise LimitError(over_limit("analyses", f"a word to which the rule at {rule.span} applies"))
        return result

    def _changed(
        self, rule: GrammarRule, old: Candidate, bindings: dict[int, Any], word: TagNumbers, cohort: list[Candidate]
    ) -> list[Candidate]:
        levels = (old.reading, *old.reading.subreadings)
        level = max(len(levels) + rule.level, 0) if rule.level < 0 else rule.level if rule.level < len(levels) else 0
        part, added = levels[level], [tag for tag in self._texts(rule.added, bindings) if tag != "*"]
        tags, mapped = [f'"{part.lemma}"', *part.ordered_tags()], bool(old.mapped >> min(level, _LEVELS_MAPPED) & 1)
        mappings = list(filter(self.is_mapping, added))
        added = [tag for tag in added if tag not in mappings]
        unwanted = self.numbers(self._texts(rule.removed, bindings)) | {tag for tag in rule.removed if tag >= 0}
        removed = [at for at, tag in enumerate(tags) if unwanted & self._index.matching(tag)]
        if rule.verb == "SUBSTITUTE":
            if not removed:
                return [old]
            places = removed if len(rule.removed) == 1 else removed[-1:]
            tags = [
                new for at, tag in enumerate(tags) for new in (added if at in places else [tag][: at not in removed])
            ]
        elif rule.verb == "UNMAP":
            if not mapped and not any(map(self.is_mapping, tags)):
                return [old]
            tags, mapped = [tag for tag in tags if not self.is_mapping(tag)], False
        else:
            kept = tags[:1] if rule.verb == "REPLACE" else tags
            tags = [tag for at, tag in enumerate(kept) if at not in removed] + added
        lemmas = [tag for tag in tags if _is_lemma(tag)]
        lemma, tags = lemmas[-1][1:-1] if lemmas else None, [tag for tag in tags if tag not in lemmas]
        if not mappings:
            return [self._with(old, level, word, lemma, tags, mapped or rule.verb == "MAP")]
        mappings += filter(self.is_mapping, tags)
        plain = [tag for tag in tags if tag not in mappings]
        made = [self._with(old, level, word, lemma, [*plain, tag], rule.verb != "ADD") for tag in mappings]
        present = {candidate.reading for candidate in cohort}
        return [candidate for candidate in made[:-1] if candidate.reading not in present] + made[-1:]


def _retagged(part: Reading, lemma: str, tags: tuple[str, ...]) -> Reading:
    """A reading from a lexicon or a treebank keeps those of its own tags that are left, in their columns."""
    new = tagged_reading(lemma, tags)._replace(weight=part.weight, morphs=part.morphs, head=part.head)
    if part.upos not in tags:
        return new
    rest = tuple(tag for tag in tags if tag not in (part.xpos, part.upos))
    feats = tagged_reading(lemma, ("", *rest)).feats
    return new._replace(xpos=part.xpos if part.xpos in tags else "", upos=part.upos, feats=feats)
