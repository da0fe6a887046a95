"""`method=words`: each word of the hypothesis is in the premise. `subsumed` and `ordered` vary it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ruleengine.algorithms.subsumption import Subsumption, entries_of
from ruleengine.framework.notation import Context, Section
from ruleengine.model.batch import Batch
from ruleengine.model.items import Pair
from ruleengine.notations.entail.method import ENTAILMENT, NEUTRAL, Judgement, Method, Step, refuse_lines, words_in


@dataclass(frozen=True, eq=False)
class WordsMethod(Method):
    """Words are compared by their lemmas, whatever their case, and punctuation is left out."""

    subsumes: bool = False
    in_order: bool = False

    def judge(
        self, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None, explain: bool
    ) -> Iterator[Judgement]:
        forms, lowered = batch.column("form").tolist(), batch.attribute("lower").tolist()
        entries = entries_of(batch).tolist()
        is_word = batch.column("form").test(lambda form: any(map(str.isalnum, form))).tolist()

        def step(old: int, new: int) -> Step | None:
            if entries[old].lemma == entries[new].lemma or lowered[old] == lowered[new]:
                return Step("keep", forms[old], forms[new])
            links = subsumption.path(entries[old], entries[new]) if subsumption and self.subsumes else None
            if subsumption is None or links is None:
                return None
            return Step("generalise", forms[old], forms[new], subsumption.rules(entries[old], entries[new], links))

        for pair in pairs:
            premise, hypothesis = ([at for at in words_in(batch, side) if is_word[at]] for side in pair[1:])
            steps, unmatched, start = [], [], 0
            for new in hypothesis:
                found = ((at, step(premise[at], new)) for at in range(start, len(premise)))
                at, match = next((each for each in found if each[1]), (0, None))
                if match:
                    steps.append(match)
                    start = at + 1 if self.in_order else 0
                else:
                    where = f" after {forms[premise[start - 1]]}" if start else ""
                    kinds = " or a kind of it" if self.subsumes else ""
                    unmatched.append(f"no word of the premise{where} is {forms[new]}{kinds}")
            yield Judgement(NEUTRAL, unmatched=tuple(unmatched)) if unmatched else Judgement(ENTAILMENT, tuple(steps))


def compile_method(
    section: Section[Any], options: Mapping[str, str], context: Context, above: Sequence[Method]
) -> WordsMethod:
    method = options["method"]
    refuse_lines(section, method)
    return WordsMethod(frozenset(), subsumes=method != "words", in_order=method == "ordered")
