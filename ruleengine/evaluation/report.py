"""An evaluation's summary as text for people."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ruleengine.evaluation.counts import commonest
from ruleengine.evaluation.details import KNOWN, PHRASE_SCORES, TAG_SCORES, UNKNOWN
from ruleengine.evaluation.standard import SCORES
from ruleengine.evaluation.summary import Data
from ruleengine.model.terminal import tabulate

_RULE_WIDTH = 80
_HOPELESS = 25  # Below this accuracy the tags are probably of another set.

Cell = str | int | float


def report(data: Data, top: int) -> str:
    details = data["details"]
    blocks = [[", ".join(f"{size:,} {name}" for name, size in details["sizes"].items())], list(_scores(data))]
    blocks += _against(data.get("against", {}))
    for score in SCORES if top else ():
        if score in ("las", *PHRASE_SCORES) and score in details["parts"]:
            blocks.append(_by_label(score, details["parts"][score], top, data.get("beta")))
        if score in details.get("tags", ()):
            blocks.append(_by_tag(score, details["tags"][score], top, data.get("beta")))
        if score in details["confusions"]:
            blocks.append(_matrix(score, details["confusions"][score], top))
        if score in details["rules"]:
            blocks.append(_rules(score, details["rules"][score]))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _table(rows: Iterable[Sequence[Cell]], left: Sequence[int] = (0,)) -> list[str]:
    """Columns are set to the right, except those in `left`."""
    shown = [[f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    return tabulate(shown, right=set(range(max(map(len, shown), default=0))).difference(left))


def _scores(data: Data) -> Iterator[str]:
    details = data["details"]
    rows: list[Sequence[Cell]] = []
    for score in filter(details["scores"].__contains__, SCORES):
        figures, parts = details["scores"][score], details["parts"].get(score, {})
        notes = [
            f"{part} {parts[part]['score']:.2f} ({parts[part]['gold']:,})" for part in (KNOWN, UNKNOWN) if part in parts
        ]
        if score.endswith("_f1"):
            notes = [f"precision {figures['precision']:.2f}", f"recall {figures['recall']:.2f}"]
        if score in data.get("f_beta", ()):
            notes.append(f"F{data['beta']:g} {data['f_beta'][score]:.2f}")
        rows.append((SCORES[score].title, figures["score"], ", ".join(notes)))
    yield from _table(rows, left=(0, 2))
    for score, other in zip(TAG_SCORES, reversed(TAG_SCORES), strict=True):
        if score in details["scores"] and details["scores"][score]["score"] < _HOPELESS:
            yield f"Few tags agree with the gold {score} column. If the rules give {other} tags, write column={other}."
    if "accuracy" in details["scores"] and not details["scores"]["accuracy"]["score"]:
        yield "No label agrees. A text's gold label is its record's field label, or else the name of its file's folder."


def _against(compared: Data) -> Iterator[list[str]]:
    rows: list[Sequence[Cell]] = [("Against the other rules", "other", "change", "fixed", "broken", "p", "")]
    for score, entry in compared.items():
        verdict = "significant" if entry["significant"] else "not significant" if entry["sentences_changed"] else "same"
        counts = entry.get("fixed", ""), entry.get("broken", "")
        rows.append(
            (SCORES[score].title, entry["other"], f"{entry['difference']:+.2f}", *counts, f"{entry['p']:.4f}", verdict)
        )
    if compared:
        yield _table(rows, left=(0, 6))
    for score, entry in compared.items():
        if entry.get("changes") and score != "uas":
            changes = [
                (c["count"], c["outcome"], f"{c['other'] or '_'} -> {c['ours'] or '_'}") for c in entry["changes"]
            ]
            yield [f"{SCORES[score].title}: commonest changes from the other rules", *_table(changes, left=(1, 2))]


def _by_tag(score: str, tags: Data, top: int, beta: float | None) -> list[str]:
    all_wrong = sum(figures["gold"] - figures["right"] for figures in tags.values())
    rows: list[Sequence[Cell]] = [("", "gold", "wrong", "error", "of all errors", "precision", "recall", _f(beta))]
    for tag, figures in list(tags.items())[:top]:
        wrong = figures["gold"] - figures["right"]
        shares = 100 * wrong / (figures["gold"] or 1), 100 * wrong / (all_wrong or 1)
        measures = (figures[name] for name in ("precision", "recall", "f_beta" if beta else "score"))
        rows.append((tag or "_", figures["gold"], wrong, *shares, *measures))
    return [f"{SCORES[score].title} errors by tag" + f", the {top} with most" * (len(tags) > top), *_table(rows)]


def _f(beta: float | None) -> str:
    return f"F{beta:g}" if beta else "F"


def _by_label(score: str, parts: Data, top: int, beta: float | None) -> list[str]:
    names = ("precision", "recall", "f_beta" if beta else "score", "found", "gold")
    rows = [(label or "_", *(figures[name] for name in names)) for label, figures in list(parts.items())[:top]]
    title = f"{SCORES[score].title} by label" + (f", the {top} commonest" if len(parts) > top else "")
    return [title, *_table([("", "precision", "recall", _f(beta), "found", "gold"), *rows])]


def _matrix(score: str, matrix: Data, top: int) -> list[str]:
    errors: Counter[str] = Counter()
    for gold, row in matrix.items():
        for found, count in row.items():
            errors.update(dict.fromkeys((gold, found), count) if found != gold else {})
    labels = [label for label, _ in commonest(errors, top)]
    rows = [(gold or "_", *(matrix.get(gold, {}).get(found, ".") for found in labels)) for gold in labels]
    title = "Relations of words with the right head" if score == "las" else f"{SCORES[score].title} confusions"
    title += ": gold down, found across" + (f"; the {top} most confused" if len(errors) > top else "")
    return [title, *_table([("", *(label or "_" for label in labels)), *rows])] if labels else []


def _rules(score: str, rules: Sequence[Data]) -> list[str]:
    rows: list[Sequence[Cell]] = [("wrong", "right", "rule", "")]
    for rule in rules:
        text = rule["text"] if len(rule["text"]) <= _RULE_WIDTH else rule["text"][: _RULE_WIDTH - 1] + "…"
        rows.append(
            (rule["wrong"], rule["right"], f"{rule['file']}:{rule['line']}" if rule["file"] else "(no rule)", text)
        )
    return [f"{SCORES[score].title}: the rules behind most errors", *_table(rows, left=(2, 3))]
