"""Gives another tool's file to the importer that claims its extension, and keeps the result if that is slow."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from ruleengine.interpreter import cache
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.limits import limits_in_force
from ruleengine.registry import REGISTRY
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.source import Source

_SECONDS_WORTH_STORING = 0.02


def imported(
    importer: str, source: Source, problems: list[Diagnostic], read: Callable[[str, Span], Source]
) -> list[RawSection]:
    """`read` opens a file that is named at a span. A result that needed one is not kept."""
    key = cache.digest(importer, source.name, source.text, repr(sorted(limits_in_force().items())))
    entry = cache.fetch(key)
    if entry is None or any(cache.engine_digest(kind) != digest for _, kind, digest in entry.reads):
        found, others, started = list[Diagnostic](), list[str](), time.process_time()

        def noting(name: str, span: Span) -> Source:
            others.append(name)
            return read(name, span)

        made: Any = list(REGISTRY.importers[importer](source, found, noting))
        kinds = {raw.kind for raw in made if raw.kind in REGISTRY.notations}
        code = tuple(cache.Read("code", kind, cache.engine_digest(kind)) for kind in kinds)
        entry = cache.Entry(made, code, tuple(found))
        if code and not others and time.process_time() - started > _SECONDS_WORTH_STORING:
            cache.store(key, entry, on_disk=True)
    problems += entry.diagnostics
    sections: Any = entry.stage
    return list(sections)
