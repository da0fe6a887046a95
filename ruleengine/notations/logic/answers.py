"""The answers to each query with their proofs, as a layer and a view."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ruleengine.drawing.markup import Picture
from ruleengine.drawing.trees import draw_nodes
from ruleengine.formats.views.base import LayerView
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.layers import SentenceLayer
from ruleengine.model.trees import Node

YES, NO, REMEMBERED, REFUSED = "yes", "no", "ok", "?"
_MOST_DRAWN = 150


class Step(NamedTuple):
    goal: str
    rule: Span | None
    note: str
    premises: tuple[int, ...]  # earlier steps


class Answer(NamedTuple):
    values: tuple[tuple[str, str], ...]  # of the query's variables
    proof: int  # its last step

    @property
    def text(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in self.values) or YES


class Result(NamedTuple):
    """Of one query. The answers share their steps."""

    query: str
    answers: tuple[Answer, ...] = ()
    steps: tuple[Step, ...] = ()
    otherwise: str = NO

    @property
    def text(self) -> str:
        return " ; ".join(answer.text for answer in self.answers) or self.otherwise

    def walk(self, answer: Answer) -> Iterator[tuple[int, Step, bool]]:
        """Each step in preorder with its depth, and whether it came before, in which case its premises are left out."""
        stack, seen = [(0, answer.proof)], set()
        while stack:
            depth, number = stack.pop()
            step = self.steps[number]
            yield depth, step, (again := number in seen and bool(step.premises))
            seen.add(number)
            stack += [] if again else [(depth + 1, premise) for premise in reversed(step.premises)]


def _place(rule: Span | None) -> str | None:
    return rule and f"{rule.file}:{rule.line}"


def _span(place: str | None) -> Span | None:
    return Span(place.rpartition(":")[0], int(place.rpartition(":")[2])) if isinstance(place, str) else None


@dataclass(frozen=True)
class _AnswersLayer(SentenceLayer[Sequence[Result]]):
    def text(self, value: Sequence[Result]) -> str:
        return " | ".join(result.text for result in value)

    def to_json(self, value: Sequence[Result]) -> Any:
        return [
            {
                "query": result.query,
                "text": result.text,
                "answers": [{"values": dict(values), "proof": proof} for values, proof in result.answers],
                "steps": [step._asdict() | {"rule": _place(step.rule)} for step in result.steps],
            }
            for result in value
        ]

    def from_json(self, saved: Any) -> Sequence[Result]:
        results = []
        for each in saved:
            steps = [Step(str(s["goal"]), _span(s["rule"]), str(s["note"]), (*s["premises"],)) for s in each["steps"]]
            answers = tuple(Answer(tuple(dict(one["values"]).items()), one["proof"]) for one in each["answers"])
            used = [*enumerate(step.premises for step in steps), (len(steps), [answer.proof for answer in answers])]
            if not all(type(number) is int and 0 <= number < own for own, numbers in used for number in numbers):
                raise ValueError("a proof uses a step that does not come before it")
            results.append(Result(str(each["query"]), answers, tuple(steps), str(each["text"])))
        return results

    def draw(self, batch: Batch, sentence: int) -> Iterable[Picture]:
        """The proof of each query's first answer, with the facts at its foot."""
        for result in self.get(batch)[sentence] or ():
            nodes, path, leaves = list[Node](), list[Node](), list[str]()
            for depth, step, again in result.walk(result.answers[0]) if result.answers else ():
                is_leaf = again or not step.premises
                nodes.append(Node("" if is_leaf else step.goal, len(leaves), len(leaves) + 1, depth, is_word=is_leaf))
                leaves += [step.goal] * is_leaf
                path[depth:] = nodes[-1:]
                if depth:
                    path[depth - 1].children.append(nodes[-1])
            if 0 < len(nodes) <= _MOST_DRAWN:
                yield draw_nodes("Proof", nodes, leaves, False, self.name)


ANSWERS = _AnswersLayer("answers", "answers", "add a @logic section with a query: ?- s(1, End).")


class AnswersView(LayerView):
    layer = ANSWERS
