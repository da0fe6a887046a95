"""`lint --corpus`: what each rule did on a corpus. The counts of batches add up, so processes can share the work."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, fields

from ruleengine.explain.parts import COLUMNS, arcs_of
from ruleengine.framework.checks import Finding
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_traced, skipping_slow
from ruleengine.linting.general import HARMFUL_RULE, NEVER_FIRED
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.phrases import Phrases
from ruleengine.model.slicing import slices
from ruleengine.model.stage import Stage, Tokeniser
from ruleengine.model.trace import Change

_SENTENCES_AT_ONCE = 1000
_MOST_WORDS_COUNTED = 100_000
_COLUMNS_OF_LAYER = {"deps": ("rel", "deps"), "phrases": ("chunk",)} | {name: (name,) for name in COLUMNS}


@dataclass
class Coverage:
    """`right` and `wrong` count changes by whether the gold agrees with the new value; `spoilt`, with the old."""

    size: Counter[str] = field(default_factory=Counter)
    uses: Counter[Span] = field(default_factory=Counter)
    right: Counter[Span] = field(default_factory=Counter)
    wrong: Counter[Span] = field(default_factory=Counter)
    spoilt: Counter[Span] = field(default_factory=Counter)
    unknown: Counter[str] = field(default_factory=Counter)
    untranslated: Counter[str] = field(default_factory=Counter)

    def add(self, other: Coverage) -> None:
        for name in (part.name for part in fields(self)):
            getattr(self, name).update(getattr(other, name))
        for words in (self.unknown, self.untranslated):
            if len(words) > _MOST_WORDS_COUNTED:  # Only the commonest are ever shown.
                for word, _ in words.most_common()[_MOST_WORDS_COUNTED // 2 :]:
                    del words[word]


def _without_answers(program: Program, gold: Batch) -> Batch:
    """Hides each layer that a stage makes before any stage has needed it."""
    batch, needed = gold.copy(), set[str]()
    for stage in program.stages:
        requires = stage.signature.requires
        needed |= requires | ({"xpos", "upos"} if "tag" in requires or stage.signature.expected_tags else set())
        for layer in stage.signature.provides - needed:
            batch.given -= {layer}
            for name in _COLUMNS_OF_LAYER.get(layer, ()):
                batch.columns.pop(name, None)
            if layer == "deps":
                batch.numbers.pop("head", None)
            elif layer == "phrases" and gold.has("phrases"):
                batch.set_phrases(Phrases.empty())
                batch.given -= {layer}
    return batch


class _Judge:
    def __init__(self, gold: Batch, column: str) -> None:
        self.column, self.bounds, sentences = column, gold.bounds.tolist(), range(gold.sentence_count)
        self.answers = {name: gold.column(name).tolist() for name in COLUMNS if gold.has(name)}
        if gold.has("deps"):
            self.answers["arc"] = [arc for sentence in sentences for arc in arcs_of(gold, sentence)]
        listed = (
            {(at, *phrase[:3]) for at in sentences for phrase in gold.phrases_of(at)} if gold.has("phrases") else None
        )
        self.phrases = listed

    def verdict(self, change: Change) -> tuple[bool, bool] | None:
        """Whether the new value is right, and whether the old one was. None if the gold does not say."""
        _, layer, sentence, start, end, old, new, _ = change
        if layer == "phrase":
            return None if self.phrases is None else ((sentence, new, start, end) in self.phrases, False)
        answers = self.answers.get(self.column if layer == "candidates" else layer)
        answer = answers[self.bounds[sentence] + start] if answers else ""
        if not answer or old == new:
            return None
        if layer == "candidates":
            return answer in new.split("|"), answer in old.split("|")
        return (
            (_arc(new) == _arc(answer), _arc(old) == _arc(answer)) if layer == "arc" else (new == answer, old == answer)
        )


def _arc(text: str) -> tuple[str, str]:
    """As in `eval`, subtypes of relations do not count."""
    return text.partition(":")[0], text.rpartition(":")[2]


def _judged_layers(stage: Stage, column: str) -> tuple[str, ...]:
    """What a stage is there to decide. Its other changes merely follow from that."""
    if stage.signature.prunes_candidates:
        return ("candidates",)
    return (
        ("lemma",)
        if "morphs" in stage.signature.provides
        else (column,)
        if hasattr(stage, "column")
        else ("phrase", "arc")
    )


def _count(program: Program, gold: Batch, problems: list[Diagnostic]) -> Coverage:
    batch = _without_answers(program, gold)
    coverage, judge = (
        Coverage(Counter(words=len(gold), sentences=gold.sentence_count)),
        _Judge(gold, program.tag_column),
    )
    coverage.size["raw"] += any(origin.text is not None and origin.comments is None for origin in gold.origins)
    for run in run_traced(program, batch):
        coverage.uses.update(run.trace.uses)
        # A word is unknown once, however many stages do not know it.
        coverage.unknown |= Counter({word: n for word, n in run.trace.unknown.items() if any(map(str.isalpha, word))})
        if run.placed.stage and "translation" in run.placed.stage.signature.provides:
            coverage.untranslated = run.trace.untranslated
        judge.column = getattr(run.placed.stage, "column", judge.column)
        layers = _judged_layers(run.placed.stage, judge.column) if run.placed.stage else ()
        for change in run.trace.changes:
            if change.rule and change.layer in layers and (verdict := judge.verdict(change)):
                (coverage.right if verdict[0] else coverage.wrong)[change.rule] += 1
                if verdict == (False, True):
                    coverage.spoilt[change.rule] += 1
    problems += batch.problems
    return coverage


def cover_batch(program: Program, batch: Batch) -> tuple[Coverage, list[Diagnostic]]:
    """The counts of one batch as it was read, and its problems. Its own annotation is the gold."""
    total, problems = Coverage(), list(batch.problems)
    for part in slices(batch, _SENTENCES_AT_ONCE, program.whole_items):
        total.add(skipping_slow(part, lambda rest: _count(program, rest, problems)))
    return total, problems


def countable(program: Program) -> Iterator[tuple[Span, bool]]:
    """Every rule and alternative in the order of the text, and whether it is an alternative."""
    seen: set[Span] = set()
    for stage in program.stages:
        rules = set(stage.rules())
        for span in sorted(rules.union(stage.alternatives()) - seen):
            seen.add(span)
            yield span, span not in rules
    for other in program.loaded:
        yield from (
            (span, False) for span, is_alternative in countable(other) if not is_alternative and span not in seen
        )


def coverage_findings(program: Program, coverage: Coverage) -> Iterator[Diagnostic]:
    idle = Span("")
    # A corpus that comes split into words says nothing about the rules that split text.
    splitters = [stage for stage in program.stages if isinstance(stage, Tokeniser) and not coverage.size["raw"]]
    untried = {rule for stage in splitters for rule in stage.rules()}
    for span, is_alternative in countable(program):
        within_idle = span.file == idle.file and idle[1:3] <= span[1:3] and span[3:] <= idle[3:]
        if not coverage.uses[span] and not within_idle and span not in untried:
            idle, what = span, "alternative" if is_alternative else "rule"
            yield NEVER_FIRED.diagnostic(Finding(span, f"this {what} never fired on the corpus"))
        elif coverage.spoilt[span] > coverage.right[span]:
            message = f"on the corpus this rule spoilt {coverage.spoilt[span]:,} and mended {coverage.right[span]:,}"
            yield HARMFUL_RULE.diagnostic(Finding(span, message, "narrow its conditions, or remove it"))
