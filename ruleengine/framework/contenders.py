"""Lets a model of sentences stand for a class. An item gets the class whose model, with its prior, fits it best."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from ruleengine.framework.notation import Context, Option, Section
from ruleengine.model.batch import Batch
from ruleengine.model.classes import CLASS
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.items import items_in
from ruleengine.model.layers import ItemLayer
from ruleengine.model.results import probability_text
from ruleengine.model.stage import Signature
from ruleengine.model.trace import Change, Figure, Row, Trace

CLASS_OPTIONS = {
    "class": Option("the class of texts that this is a model of; an item gets the likeliest class"),
    "prior": Option("how common that class is beside the others, as a count or a probability", "1"),
}


class Entry(NamedTuple):
    label: str
    prior: float
    log_likelihood: float


class Posterior(NamedTuple):
    """Bayes' rule over the classes so far. As a sentence's scores, it is the probability of the chosen class."""

    entries: tuple[Entry, ...]

    def logs(self) -> list[float]:
        joint = np.array([math.log(entry.prior) + entry.log_likelihood for entry in self.entries])
        logs: list[float] = (joint - np.logaddexp.reduce(joint) if np.isfinite(joint).any() else joint).tolist()
        return logs

    def best(self) -> str | None:
        """The first of equals; None if no model allows the item."""
        entry = max(self.entries, key=lambda entry: math.log(entry.prior) + entry.log_likelihood)
        return entry.label if entry.log_likelihood > -math.inf else None

    def log_best(self) -> float:
        return max(self.logs())

    def log_total(self) -> float:
        return 0.0 if self.best() else -math.inf


class _Layer(ItemLayer[Posterior]):
    def to_json(self, value: Posterior) -> Any:
        return [
            {"class": label, "prior": prior, "log_likelihood": log if math.isfinite(log) else None}
            for label, prior, log in value.entries
        ]

    def from_json(self, saved: Any) -> Posterior:
        logs = (-math.inf if each["log_likelihood"] is None else float(each["log_likelihood"]) for each in saved)
        entries = [Entry(str(each["class"]), float(each["prior"]), log) for each, log in zip(saved, logs, strict=True)]
        if min(entry.prior for entry in entries) <= 0:
            raise ValueError("a prior is not above 0")
        return Posterior(tuple(entries))

    def text(self, value: Posterior) -> str:
        return ""


POSTERIOR = _Layer("posterior", "the likelihood of each class", "give class= to some @ngrams or @hmm sections")


class Contender(NamedTuple):
    label: str
    prior: float
    span: Span
    rivals: tuple[Span, ...]  # the headers of the classes above

    def signature(self, own: Signature) -> Signature:
        """One class's perplexity is no result of the pipeline."""
        provides = own.provides - {"prediction"} | {CLASS.name, POSTERIOR.name}
        return replace(own, view=CLASS.name, provides=provides, whole_items=True)

    def enter(self, batch: Batch, trace: Trace | None) -> None:
        """Once the model has scored each sentence."""
        items, logs = items_in(batch), [scores.log_total() for scores in batch.scores or ()]
        earlier = POSTERIOR.of_items(batch) if self.rivals else [None] * len(items)
        entries = (Entry(self.label, self.prior, sum(logs[item.start : item.stop])) for item in items)
        found = [Posterior((*(old.entries if old else ()), new)) for old, new in zip(earlier, entries, strict=True)]
        before, labels = CLASS.of_items(batch), [each.best() for each in found]
        POSTERIOR.set_items(batch, found)
        CLASS.set_items(batch, labels)
        batch.scores = [each for item, each in zip(items, found, strict=True) for _ in item]
        for item, posterior, old, new in zip(items, found, before, labels, strict=True) if trace else ():
            assert trace
            size = int(batch.lengths[item.start])
            if new != old:
                note = "the greatest prior × likelihood"
                trace.changes.append(Change(None, CLASS.name, item.start, 0, size, old or "", new or "", note))
            if trace.wants_figures and self.rivals:
                trace.figures.append(self._figure(item.start, posterior))

    def _figure(self, sentence: int, posterior: Posterior) -> Figure:
        total, rows = sum(entry.prior for entry in posterior.entries), []
        for entry, log, span in zip(posterior.entries, posterior.logs(), (*self.rivals, self.span), strict=False):
            numbers = map(probability_text, (math.log(entry.prior / total), entry.log_likelihood, log))
            rows.append(Row((entry.label, *numbers), (span,), chosen=entry.label == posterior.best()))
        return Figure("steps", sentence, "The classes so far", ("class", "prior", "likelihood", "posterior"), rows)


@runtime_checkable
class MayContend(Protocol):
    @property
    def contender(self) -> Contender | None: ...


def contender_of(section: Section[Any], context: Context) -> Contender | None:
    def refusal(option: str, message: str, hint: str) -> RulesError:
        return RulesError(Diagnostic(section.span_of(option), "bad-option", message, hint))

    label = section.options["class"]
    if not label:
        if "prior" in section.settings:
            raise refusal("prior", "a prior is that of a class", "add class=NAME")
        return None
    try:
        prior = float(section.options["prior"])
    except ValueError:
        prior = 0
    if not 0 < prior < 1e18:
        raise refusal("prior", "prior must be a number above 0", "write a count such as 40, or a share such as 0.4")
    rivals = [stage.contender for stage in context.stages_above(MayContend) if stage.contender]
    for rival in rivals:
        if rival.label == label:
            message = f"the class {label} has a model already, on {rival.span.seen_from(section.span)}"
            raise refusal("class", message, "give each class one section")
    return Contender(label, prior, section.span, tuple(rival.span for rival in rivals))
