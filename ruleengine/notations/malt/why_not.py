"""Where in each sentence a parser rule came closest, and what stopped it there."""

from __future__ import annotations

from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import NearMiss
from ruleengine.notations.malt.parsing import MaltParser, Step
from ruleengine.notations.malt.requirements import WORD, ArcRequirement
from ruleengine.notations.malt.slots import DEPENDENTS, DISTANCE, NONE, Slot
from ruleengine.notations.malt.tracing import supporters, surroundings
from ruleengine.notations.malt.transitions import CHANGING, HEAD, LEFT_ARC, MOVES, REDUCE, REL


def near_misses(stage: MaltParser, rule: int, batch: Batch) -> list[NearMiss]:
    search = _Search(stage, rule, batch)
    if len(batch):
        stage.parse(batch, True, search.watch)
    return list(search.misses.values())


class _Search:
    def __init__(self, stage: MaltParser, rule: int, batch: Batch) -> None:
        self._stage, self._rule, self._batch = stage, rule, batch
        votes, scanned = stage.votes, stage.scanned
        self._action_moves = votes.action_moves.tolist()
        self._targets = votes.targets[votes.starts[rule] : votes.starts[rule + 1]].tolist()
        self._moves = [[*self._action_moves, *range(len(MOVES))][target] for target in self._targets]
        self._indexed = list(stage.index.requirements(rule, votes.relations))
        self._scanned = scanned.requires[scanned.starts[rule] : scanned.starts[rule + 1]].tolist()
        self.misses: dict[int, NearMiss] = {}

    def watch(self, step: Step) -> None:
        stage, batch = self._stage, self._batch
        failed: list[tuple[str, Slot | None]] = [
            (text, stage.index.slots[slot]) for text, slot, codes in self._indexed if step.codes[slot] not in codes
        ]
        for test in self._scanned:
            if not step.parser.passes(test):
                each = stage.scanned.requirements[test]
                failed.append((each.text, None if isinstance(each, ArcRequirement) else each.slot))
        count = len(self._indexed) + len(self._scanned)
        is_legal = not self._moves or any(step.legal[move] for move in self._moves)
        closeness = (count - len(failed) + (not failed and is_legal)) / (count + 1)
        sentence = int(batch.sentence_of[step.front - 1])
        if sentence in self.misses and closeness <= self.misses[sentence].closeness:
            return
        winner = None
        if failed:
            text, slot = failed[0]
            cause = f"it needs {text}" + (f", but {self._found(slot, step)}" if slot else "")
        elif not is_legal:
            cause = f"it matches, but {self._why_illegal(self._moves[0], bool(step.top))}"
        elif self._had_its_way(step):
            return
        else:
            cause, winner = self._overruled(step)
        start = int(batch.position[(step.top or step.front) - 1])
        reason = "with the stack [{}] and the input [{}], ".format(*surroundings(batch, step)) + cause
        end = int(batch.position[step.front - 1]) + 1
        self.misses[sentence] = NearMiss(sentence, start, end, closeness, reason, winner)

    def _had_its_way(self, step: Step) -> bool:
        """Whether the rule forbade or decided or, in a vote, favoured no legal action over the one taken."""
        if not self._targets:
            return self._rule in step.forbidden_by
        given = step.parser.support(self._rule, step.action)
        if not self._stage.by_vote:
            return given > 0
        legal = (action for action, move in enumerate(self._action_moves) if step.legal[move])
        return all(step.parser.support(self._rule, action) <= given for action in legal)

    def _overruled(self, step: Step) -> tuple[str, Span | None]:
        stage, taken = self._stage, self._stage.votes.name(step.action)
        for action, ban in enumerate(step.forbidden_by):
            if ban >= 0 and step.parser.support(self._rule, action) > 0:
                return f"it matches, but another rule forbids {stage.votes.name(action)}", stage.spans[ban]
        winner = next((stage.spans[rule] for rule, _ in supporters(step) if rule != self._rule), None)
        if not self._targets:
            return f"it matches, but there was nothing for it to forbid: the action was {taken}", winner
        return f"it matches, but {'the votes' if stage.by_vote else 'an earlier rule'} chose {taken}", winner

    def _found(self, slot: Slot, step: Step) -> str:
        batch, state, path = self._batch, step.state, slot.path or ("s0",)
        word, relations = step.words[self._stage.reader.place_of(path)], self._stage.votes.relations
        if not word:
            return f"there is no {'.'.join(path)}"
        if slot.attribute == WORD:
            tag = batch.attribute("tag")[word - 1]
            return f"{'.'.join(path)} is {batch.columns['form'][word - 1]}{'/' if tag else ''}{tag}"
        if slot.attribute == DISTANCE:
            return f"it is {step.front - word}"
        if slot.attribute == DEPENDENTS:
            had = [relations[code] for code in state.columns[REL, state.links[HEAD] == word].tolist()]
            return f"{'.'.join(path)} has {', '.join(had) or 'none'}"
        if slot.attribute == "rel":
            return f"it is {relations[state.columns[REL, word]] or NONE}"
        if slot.attribute in CHANGING:
            return f"it is {state.columns[CHANGING.index(slot.attribute), word]}"
        return f"it is {batch.attribute(slot.attribute)[word - 1] or NONE}"

    def _why_illegal(self, move: int, has_stack: bool) -> str:
        if move == REDUCE and not self._stage.eager:
            return "system=standard has no reduce"
        cause = "the stack is empty" if not has_stack else f"s0 has {'a' if move == LEFT_ARC else 'no'} head"
        return f"{MOVES[move]} is not legal: {cause}"
