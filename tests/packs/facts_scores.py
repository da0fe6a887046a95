"""Scores the pack `facts` on labelled sentences: python -m tests.packs.facts_scores [FILE]"""

import re
import sys
from collections import Counter
from pathlib import Path

import ruleengine

LABELLED = Path(__file__).with_name("facts_sentences.txt")
VALUES = ("date", "time", "money", "percentage", "measure", "number", "ordinal")
_MARK = re.compile(r"\{([^|]+)\|([^}]+)\}")


def labelled(path):
    for line in path.read_text("utf-8").splitlines():
        if line and not line.startswith("#"):
            starts = [(len(_MARK.sub(r"\1", line[: mark.start()])), mark) for mark in _MARK.finditer(line)]
            yield _MARK.sub(r"\1", line), [(start, start + len(mark[1]), mark[2]) for start, mark in starts]


def value_of(match):
    fields = {name: round(value, 3) if isinstance(value, float) else value for name, value in match.fields.items()}
    if "duration" in fields or "shortest" in fields:
        return f"duration {fields.get('duration') or '{shortest}..{longest}'.format(**fields)}"
    amount = "{low}..{high}".format(**fields) if "low" in fields else fields.get("amount", fields.get("ratio"))
    amount = "x".join(map(str, fields["sizes"])) if "sizes" in fields else amount
    parts = (match.rule, fields.get("iso", amount), fields.get("code", fields.get("symbol")))
    return " ".join(str(part) for part in parts if part is not None)


def status_of(match):
    """`asserted` only if neither field says otherwise."""
    return "negative" if match.fields["polarity"] == "negative" else match.fields["modality"]


def scores(path=LABELLED, tell=lambda *_: None):
    """A value is right if it overlaps a label of the same kind and normal form."""
    cases, counts = list(labelled(path)), Counter()
    items = ruleengine.load("facts", today="2024-03-05").pipe_items(text for text, _ in cases)
    for (text, marks), item in zip(cases, items, strict=True):
        matches = [match for sentence in item for match in sentence.matches]
        found = [(*match.offsets[""], value_of(match)) for match in matches if match.rule in VALUES]
        events = {match.offsets["did"][0]: status_of(match) for match in matches if match.rule == "event"}
        counts["found"] += len(found)
        for start, end, label in marks:
            if " " in label:
                same = [each for each in found if each[2] == label and each[0] < end and start < each[1]]
                counts.update(gold=1, right=bool(same))
                found.remove(same[0]) if same else tell("missed", label, "|", text)
            else:
                wanted, status = "negative" if label in ("negated", "denied") else label, events.get(start, "unfound")
                counts[wanted, status] += 1
                if status != wanted:
                    tell(f"{label} as {status}:", text[start:end], "|", text)
        for _, _, value in found:
            tell("spurious", value, "|", text)
    counts["f"] = 200 * counts["right"] / (counts["found"] + counts["gold"])
    return counts


if __name__ == "__main__":
    for key, count in sorted(scores(Path(*sys.argv[1:] or [LABELLED]), print).items(), key=str):
        print(key, round(count, 1))
