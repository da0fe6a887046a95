"""Shows each stage the rest of its pipeline, once all of that has loaded."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ruleengine.interpreter import cache
from ruleengine.interpreter.context import BrokenAboveError
from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import Error, Span
from ruleengine.model.stage import Made, Stage


class _Neighbours:
    def __init__(self, program: Program, place: int) -> None:
        stages, self._context = program.stages, program.placed[place].context
        self.above, self.below = stages[:place], stages[place + 1 :]
        self._program, self._place = program, place
        self._on_disk = not program.files.is_unsaved(program.main)
        self.key = self._key()

    def _key(self) -> str:
        programs = (self._program, *self._program.loaded)
        return cache.digest(str(self._place), *(placed.digest for each in programs for placed in each.placed))

    def load(self, path: str, span: Span) -> Sequence[Stage]:
        stages = self._context.load(path, span)
        self.key = self._key()
        return stages

    def cached(self, name: str, make: Callable[[], Made]) -> Made:
        key = cache.digest(self.key, name)
        if (entry := cache.fetch(key)) is None:
            made: Any = make()
            cache.store(key, entry := cache.Entry(made, (), ()), self._on_disk)
        kept: Any = entry.stage
        return kept  # type: ignore[no-any-return]


def complete(program: Program) -> None:
    for place, placed in enumerate(program.placed if len(program.stages) == len(program.placed) else ()):
        if placed.stage and type(placed.stage).completed is not Stage.completed:
            neighbours = _Neighbours(program, place)
            try:
                with suppress(BrokenAboveError):
                    stage = placed.stage.completed(neighbours)
                    program.placed[place] = replace(placed, stage=stage, digest=neighbours.key)
            except Error as error:
                program.diagnostics.extend(error.diagnostics)
