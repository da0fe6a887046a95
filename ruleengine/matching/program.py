"""A pattern as an automaton (Thompson 1968, "Regular expression search algorithm"), for what arrays do badly."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ruleengine.matching.lattice import Lattice
from ruleengine.matching.steps import Step
from ruleengine.model.diagnostics import Span


class Instruction(NamedTuple):
    """`test`, `<s>`, `</s>`, `...`, `open`, `close` and `option` go on to the next instruction; `fork` goes to its
    targets, the preferred one first. The end of the program accepts."""

    kind: str
    step: Step
    targets: tuple[int, ...] = ()


class Path(NamedTuple):
    """How a match was made: the gaps around each capture, and the alternatives taken."""

    captures: dict[str, tuple[int, int]]
    options: list[Span]
    repeats: list[tuple[str, int, int]]  # every capture with its gaps, the last first


def assemble(root: Step) -> list[Instruction]:
    program: list[Instruction] = []

    def reserve(step: Step) -> int:
        program.append(Instruction("fork", step))
        return len(program) - 1

    def aim(fork: int, *targets: int) -> None:
        program[fork] = program[fork]._replace(targets=targets)

    def emit_choice(step: Step) -> None:
        fork, starts, exits = reserve(step), [], []
        for part in step.parts:
            starts.append(len(program))
            emit(part)
            exits.append(reserve(step))
        aim(fork, *starts)
        for jump in exits:
            aim(jump, len(program))

    def emit_repeat(step: Step) -> None:
        for _ in range(step.least):
            emit(step.parts[0])
        forks = []
        for _ in range(1 if step.most is None else step.most - step.least):
            forks.append(reserve(step))
            emit(step.parts[0])
        if step.most is None:
            aim(reserve(step), forks[0])
        for fork in forks:
            aim(fork, fork + 1, len(program))

    def emit(step: Step) -> None:
        if step.kind == "choice":
            emit_choice(step)
        elif step.kind == "repeat":
            emit_repeat(step)
        else:
            if step.kind != "series":
                program.append(Instruction("open" if step.kind == "capture" else step.kind, step))
            for part in step.parts:
                emit(part)
            if step.kind == "capture":
                program.append(Instruction("close", step))

    emit(root)
    return program


def moves(program: Sequence[Instruction], lattice: Lattice, at: int, gap: int) -> list[tuple[int, int]]:
    """Where the automaton can go from an instruction and a gap, the preferred move first."""
    kind, step, targets = program[at]
    if kind == "test":
        return [(at + 1, after) for after in lattice.steps_from(gap, step.condition)]
    if kind == "fork":
        return [(target, gap) for target in targets]
    if kind == "...":
        return [(at + 1, gap)] if lattice.is_end[gap] else [(at + 1, gap), (at, gap + 1)]
    if (kind == "<s>" and not lattice.is_start[gap]) or (kind == "</s>" and not lattice.is_end[gap]):
        return []
    return [(at + 1, gap)]


def path_of(program: Sequence[Instruction], lattice: Lattice, start: int, end: int) -> Path:
    """The preferred way through a match. No state is tried twice, so this is linear in the match."""
    came_from: dict[tuple[int, int], tuple[int, int] | None] = {}
    stack: list[tuple[tuple[int, int], tuple[int, int] | None]] = [((0, start), None)]
    goal = (len(program), end)
    while goal not in came_from:
        state, previous = stack.pop()
        if state not in came_from and state[1] <= end:
            came_from[state] = previous
            if state[0] < len(program):
                stack += [(move, state) for move in reversed(moves(program, lattice, *state))]
    path, closed = Path({}, [], []), {}
    passed = came_from[goal]
    while passed is not None:
        (kind, step, _), gap = program[passed[0]], passed[1]
        if kind == "close":
            closed[step.span] = gap
        elif kind == "open" and closed[step.span] > gap:
            path.captures.setdefault(step.name, (gap, closed[step.span]))
            path.repeats.append((step.name, gap, closed[step.span]))
        elif kind == "option" and step.span:
            path.options.append(step.span)
        passed = came_from[passed]
    return path


def sweep(program: Sequence[Instruction], lattice: Lattice, after: Sequence[int], first: int) -> list[int]:
    """For each gap of one sentence from `first`, the largest value of `after` that the program can reach."""
    best = [[0] * len(after) for _ in program] + [list(after)]
    for place in reversed(range(len(after))):
        options = [moves(program, lattice, at, first + place) for at in range(len(program))]
        changed = True
        while changed:  # Only a jump back to the start of a repeat needs another round.
            changed = False
            for at in reversed(range(len(program))):
                reached = [best[to][gap - first] for to, gap in options[at]]
                value = next(filter(None, reached), 0) if program[at].kind == "..." else max(reached, default=0)
                if value > best[at][place]:
                    best[at][place], changed = value, True
    return best[0]
