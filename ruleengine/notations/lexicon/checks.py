"""Lint checks of @lexicon."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

from ruleengine.framework.checks import Finding, Unit, check, documented, from_analysis, removal
from ruleengine.framework.references import name_checks
from ruleengine.framework.slips import LONE_TAG, lone_tags
from ruleengine.matching.conditions import ANYTHING, AllOf, Condition, Is, all_of, any_of
from ruleengine.matching.logic import implies, satisfiable
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Tokeniser
from ruleengine.model.text import letters
from ruleengine.notations.lexicon.notation import entries_of
from ruleengine.notations.lexicon.stage import LexiconStage
from ruleengine.notations.lexicon.syntax import Entry, Key
from ruleengine.syntax.nodes import Attribute, Value
from ruleengine.syntax.quoting import spelled

LexiconUnit = Unit[Entry, LexiconStage]

_CATCH_ALL = (".*", ".+")
_MOST_WORDS_OF_A_WRITTEN_LEXICON = 1000
_MOST_RIVALS = 40


@check(
    "duplicate-rule",
    reason="""A word gets the same candidate twice. The counts add up, which may change its likeliest tag. Entries that
    give a word different candidates are not reported.""",
    bad="@lexicon\ncat dog : NN\nbird cat : NN",
    good="@lexicon\ncat dog : NN\nbird : NN",
)
def _duplicates(unit: LexiconUnit) -> Iterator[Finding]:
    entries = entries_of(unit.section, unit.context)
    counts = Counter(key.text for entry in entries for key in entry.keys if key.kind == "word")
    seen: dict[tuple[object, ...], Span] = {}
    for entry in entries:
        given = Counter((candidate.tag, candidate.attributes) for candidate in entry.candidates)
        for candidate in entry.candidates[::-1] if len(given) < len(entry.candidates) else ():
            if given.pop((candidate.tag, candidate.attributes), 0) > 1:
                yield Finding(
                    candidate.span, f"this entry already gives {spelled(candidate.tag)}", "remove one of the two"
                )
        for key in (key for key in entry.keys if key.kind == "word" and counts[key.text] > 1):
            for tag, _, _, attributes in entry.candidates:
                if (first := seen.setdefault((key.text, tag, attributes), key.span)) != key.span:
                    message = f"{first.seen_from(key.span)} already gives {spelled(key.text)} the tag {spelled(tag)}"
                    yield Finding(key.span, message, "remove one of the two", related=first)
                    break


def _guesses(unit: LexiconUnit) -> list[tuple[str, Finding]]:
    """Suffixes and expressions that can never be reached. Proofs are kept, since few conditions are distinct."""
    resolver, domain, found = unit.resolver(), unit.flow.domain(), []
    covers = cache(lambda wide, narrow: implies(narrow, wide, domain).proved)
    is_empty = cache(lambda condition: satisfiable(condition, domain).refuted)
    earlier: dict[tuple[str, str], list[tuple[Key, Condition]]] = defaultdict(list)
    catch_all = _CATCH_ALL if unit.stage.key == "word" else _CATCH_ALL[:1]  # Any other key may be empty.
    keys = [(key, entry) for entry in unit.section.rules for key in entry.keys if key.kind in ("regex", "suffix")]
    for key, entry in sorted(keys, key=lambda pair: (pair[0].kind, not pair[0].text and not pair[0].attributes)):
        condition, fix = (
            all_of(map(resolver.attribute, key.attributes)),
            removal(entry.span) if len(entry.keys) == 1 else None,
        )
        rivals = [*earlier[key[:2]][:_MOST_RIVALS], *(pair for text in catch_all for pair in earlier["regex", text])]
        earlier[key[:2]].append((key, condition))
        if is_empty(_with_own_suffix(key, condition) if unit.stage.key == "word" else condition):
            message = "this can never be used: no word that it fits meets its conditions"
            found.append(("dead-rule", Finding(key.span, message, fix=fix)))
        elif rivals and covers(any_of(test for _, test in rivals) if len(rivals) > 1 else rivals[0][1], condition):
            first = next((other for other, test in rivals if covers(test, condition)), rivals[0][0])
            message = f"this can never be used: the entry on {first.span.seen_from(key.span)} takes its words first"
            is_same = (first.text, first.kind) == (key.text, key.kind) and condition == ANYTHING
            hint = "list all their tags in one entry" if is_same else "move the narrower entry up"
            found.append(("shadowed-rule", Finding(key.span, message, hint, related=first.span, fix=fix)))
    return found


def _with_own_suffix(key: Key, condition: Condition) -> Condition:
    asks_of_letters = any(attribute.name not in ("shape", "xpos", "upos", "tag") for attribute in key.attributes)
    if key.kind == "suffix" and key.text.isascii() and key.text and asks_of_letters:
        return AllOf((condition, Is(f"suffix{len(letters(key.text))}", frozenset([key.text]))))
    return condition


_GUESSES = [
    documented(
        "shadowed-rule",
        "warning",
        reason="""An earlier entry with the same suffix or expression takes every word that this one fits. Unlike
        entries for listed words, guesses are not merged.""",
        bad="@lexicon\n*ing : VBG\n*ing[shape=Xx] : NNP",
        good="@lexicon\n*ing[shape=Xx] : NNP\n*ing : VBG",
    ),
    documented(
        "dead-rule",
        "warning",
        reason="The conditions of a suffix or an expression exclude each other, or the suffix itself.",
        bad="@lexicon\n*ing[suffix1=s] : NNS",
        good="@lexicon\n*ings : NNS",
    ),
]


@check(
    "split-word",
    "notice",
    reason="""Raw text is split inside a listed word, so its entry serves only input that comes already split. Lexicons
    of over 1,000 words are not checked: they mostly come from corpora with their own splitting.""",
    bad="@lexicon\nMr. : NNP",
    good="@tokens\nkeep Mr.\n\n@lexicon\nMr. : NNP",
)
def _split_words(unit: LexiconUnit) -> Iterator[Finding]:
    if unit.stage.key != "word" or len(unit.stage.listed_words) > _MOST_WORDS_OF_A_WRITTEN_LEXICON:
        return
    keys = [key for entry in unit.section.rules for key in entry.keys if key.kind == "word" and not key.text.isalnum()]
    # A clitic such as 's is made by a rule from a longer token, and a sign may be escaped as -LRB- is.
    keys = [key for key in keys if key.text[:1].isalnum()]
    tokeniser = next(
        (other.stage for other in reversed(unit.below) if isinstance(other.stage, Tokeniser)), unit.context.tokeniser()
    )
    batch, owners = tokeniser.split_each([key.text for key in keys], one_sentence=True)
    for sentence, owner in enumerate(owners):
        words, key = batch.words_of(sentence), keys[owner]
        if len(words) > 1 and key.text[-1] not in "'’":
            hint = (
                "use a @gazetteer for names of several words"
                if " " in key.text
                else f"add to @tokens: keep {unit.inspector.excerpt(key.span)}"
            )
            yield Finding(key.span, f"in raw text this is {len(words)} words: {' '.join(words)}", hint)


def _lone_tags(unit: LexiconUnit) -> Iterator[Finding]:
    given = ((candidate.tag, candidate.span) for entry in unit.section.rules for candidate in entry.candidates)
    return lone_tags(unit, given, unit.context.known())


def _reads(unit: LexiconUnit) -> Iterator[Attribute]:
    """Conditions, and with `key=xpos` the keys, which are then tags."""
    by_tag = unit.stage.key in ("xpos", "upos")
    for key in (key for entry in unit.section.rules for key in entry.keys):
        # Unlike the rules of other tagging stages, these read `tag` before it has the stage's column.
        yield from (attribute for attribute in key.attributes if attribute.name not in ("tag", "candidates"))
        if by_tag and key.kind == "word":
            yield Attribute(unit.stage.key, (Value("string", key.text, key.span),), key.span)


CHECKS = [
    _duplicates,
    *from_analysis(_guesses, _GUESSES),
    _split_words,
    LONE_TAG.using(_lone_tags),
    *name_checks(_reads),
]
