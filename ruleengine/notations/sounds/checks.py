"""What lint looks for in @sounds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from ruleengine.algorithms.speech.acoustic import without_stress
from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.model.diagnostics import Span
from ruleengine.notations.sounds.stage import SoundsStage
from ruleengine.notations.sounds.syntax import QUOTED, Entry, LetterRule

Sounds = Unit[Entry | LetterRule, SoundsStage]

_ENOUGH_WORDS = 1000  # to tell which phones a language has


@check(
    "unused-pronunciation",
    reason="""A word takes the first line that lists it, and a letter the first rule that fits. A later line for the
    same word is never used, and nor is a rule below one that fits wherever it does.""",
    bad="@sounds\n[c] ==> [K]\n[c] ==> [S] : [] _ [e]",
    good="@sounds\n[c] ==> [S] : [] _ [e]\n[c] ==> [K]",
)
def unused_pronunciation(unit: Sounds) -> Iterator[Finding]:
    listed: dict[str, Span] = {}
    for line in unit.stage.lines:
        if line.words and not line.expressions and all(word in listed for word in line.words):
            message, hint = f"an earlier line lists {min(line.words)}", "join the two with |, or move this one up"
            yield Finding(line.span, message, hint, min(line.words), listed[min(line.words)])
        listed = dict.fromkeys(() if line.place else line.words, line.span) | listed
    letters, seen = unit.stage.letters, dict[tuple[str, str, str], int]()
    for number, (key, behind, ahead) in enumerate(zip(letters.keys, letters.behind, letters.ahead, strict=True)):
        before, _, after = key.partition("\t")
        wider = (
            (f"{before[start:]}\t{after[:end]}", left, right)
            for start in range(len(before) + 1)
            for end in range(len(after) + 1)
            for left in {"", "" if start else behind}
            for right in {"", "" if end < len(after) else ahead}
        )
        if earlier := [seen[each] for each in wider if each in seen]:
            span, message = letters.spans[number], "an earlier rule fits wherever this one does"
            yield Finding(
                span, message, "move it above that rule", "", letters.spans[min(earlier)], removal(span, True)
            )
        seen.setdefault((key, behind, ahead), number)


@check(
    "odd-phone",
    reason="""A phone that only one line uses, beside a dictionary that has it in other letter case or not at all, is
    most often a slip. No model or voice will have it.""",
    bad="@sounds\none : W AH N\nnone : N AH N\nwon : W ah N",
    good="@sounds\none : W AH N\nnone : N AH N\nwon : W AH N",
)
def odd_phone(unit: Sounds) -> Iterator[Finding]:
    stage = unit.stage
    own = [
        (line.span, {part for saying in line.sayings for part in saying if part[0] != QUOTED}) for line in stage.lines
    ]
    if not any(phones for _, phones in own):
        return
    sections = (stage, *stage.above)
    elsewhere = " ".join(text for each in sections for text in (*each.table.phones, *each.letters.phones))
    known = set(map(without_stress, set(elsewhere.split())))
    lines = (line for each in sections for line in each.lines)
    counts = Counter(without_stress(part) for line in lines for part in {p for each in line.sayings for p in each})
    is_whole = sum(len(each.table.words) for each in sections) >= _ENOUGH_WORDS
    usual = {phone.lower(): phone for phone in (*known, *(phone for phone, count in counts.items() if count > 1))}
    for span, phones in own:
        for phone in sorted(map(without_stress, phones)):
            alike = usual.get(phone.lower(), "")
            if phone not in known and counts[phone] == 1 and (is_whole or (len(alike) > 1 and alike != phone)):
                hint = f"did you mean {alike}?" if alike else 'put a space between phones, and quotes around "words"'
                yield Finding(span, f"no other word has the phone {phone}", hint)


CHECKS = [unused_pronunciation, odd_phone]
