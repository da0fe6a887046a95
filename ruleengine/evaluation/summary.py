"""The findings of an evaluation as plain data: what `--format json` prints, and the text is made from."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any

from ruleengine.evaluation.counts import Counts, commonest, f_score
from ruleengine.evaluation.details import TAG_SCORES
from ruleengine.evaluation.scores import SIGNIFICANT, compare, scores_of
from ruleengine.evaluation.standard import SCORES, score_names
from ruleengine.interpreter.program import Program

Data = dict[str, Any]


def summary(
    counts: Counts, program: Program | None, *, details: bool, top: int, beta: float = 1, by_tag: bool = False
) -> Data:
    """The headline scores; `against` if other rules were run; and with `details`, all the rest under that name."""
    data: Data = {name: round(score, 4) for name, score in scores_of(counts).items()}
    if counts.pairs:
        data["against"] = _against(counts, top)
    if details:
        data["details"] = {
            "sizes": {name: size for name, size in counts.sizes.items() if size},
            "scores": {name: _measured(counts, name, score) for name, score in scores_of(counts, further=True).items()},
            "parts": _parts(counts),
            "confusions": _confusions(counts),
            "rules": _rules(counts, program, top) if program else {},
        }
        if by_tag:
            matrices = data["details"]["confusions"]
            data["details"]["tags"] = {score: _tags(matrices[score]) for score in TAG_SCORES if score in matrices}
    if beta != 1:
        _add_f_beta(data, counts, beta)
    return data


def _tags(matrix: Data) -> Data:
    """Each tag's figures, the one with the most errors first."""
    found = sum(map(Counter[str], matrix.values()), Counter[str]())
    gold = Counter({tag: sum(row.values()) for tag, row in matrix.items()})
    figures = {tag: _figures(matrix.get(tag, {}).get(tag, 0), found[tag], gold[tag]) for tag in gold | found}
    return dict(sorted(figures.items(), key=lambda item: (item[1]["right"] - item[1]["gold"], item[0])))


def _add_f_beta(data: Data, counts: Counts, beta: float) -> None:
    """Recall weighs β times as much as precision (van Rijsbergen 1979)."""

    def f_beta(right: int, found: int, gold: int) -> float:
        return round(100 * (1 + beta**2) * right / (beta**2 * gold + found), 4) if right else 0.0

    names = [name for name in scores_of(counts) if name.endswith("_f1") and SCORES[name].formula is f_score]
    data |= {"beta": beta, "f_beta": {name: f_beta(*counts.statistics(name)) for name in names}}
    for table in (table for name in ("parts", "tags") for table in data.get("details", {}).get(name, {}).values()):
        for figures in table.values():
            figures["f_beta"] = f_beta(figures["right"], figures["found"], figures["gold"])


def _measured(counts: Counts, name: str, score: float) -> Data:
    statistics = counts.statistics(name)
    return _figures(*statistics) if SCORES[name].formula is f_score else {"score": round(score, 4)}


def _figures(right: int, found: int, gold: int) -> Data:
    shares = {
        "score": f_score((right, found, gold)),
        "precision": 100 * right / (found or 1),
        "recall": 100 * right / (gold or 1),
    }
    return {name: round(share, 4) for name, share in shares.items()} | {"right": right, "found": found, "gold": gold}


def _parts(counts: Counts) -> Data:
    """By score, the parts with the most gold items first."""
    parts: Data = defaultdict(dict)
    for score, part in sorted(
        {key[:2] for key in counts.parts}, key=lambda key: (-counts.parts[key[0], key[1], 2], key)
    ):
        parts[score][part] = _figures(*(counts.parts[score, part, place] for place in range(3)))
    return {score: parts[score] for score in score_names(further=True) if score in parts}


def _confusions(counts: Counts) -> Data:
    """By score, gold value and value found."""
    matrices: Data = defaultdict(lambda: defaultdict(dict))
    for (score, gold, found), count in sorted(counts.confusions.items()):
        matrices[score][gold][found] = count
    return {score: dict(matrices[score]) for score in score_names() if score in matrices}


def _rules(counts: Counts, program: Program, top: int) -> Data:
    """By score, the rules with the most wrong decisions."""
    blamed: Data = {}
    for score in score_names():
        wrong = Counter({key[1]: count for key, count in counts.decisions.items() if key[0] == score and not key[2]})
        for decider, count in commonest(wrong, top):
            rule, note = decider
            place = {"file": rule.file, "line": rule.line} if rule else {"file": None, "line": None}
            text = " ".join(program.excerpt(rule).split()) if rule else note
            entry = {**place, "text": text, "wrong": count, "right": counts.decisions[score, decider, True]}
            blamed.setdefault(score, []).append(entry)
    return blamed


def _against(counts: Counts, top: int) -> Data:
    compared: Data = {}
    for score in score_names():
        if (comparison := compare(counts, score)) is None:
            continue
        entry: Data = {name: round(value, 4) for name, value in comparison._asdict().items()}
        entry["significant"] = comparison.p < SIGNIFICANT
        changes = Counter({key[1:]: count for key, count in counts.changes.items() if key[0] == score})
        if changes:
            for outcome in ("fixed", "broken"):
                entry[outcome] = sum(count for key, count in changes.items() if key[0] == outcome)
            entry["changes"] = [
                {"outcome": outcome, "other": other, "ours": ours, "count": count}
                for (outcome, other, ours), count in commonest(changes, top)
            ]
        compared[score] = entry
    return compared
