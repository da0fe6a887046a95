"""Runs every check on a program, and keeps the findings that settings and comments do not silence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator

from ruleengine.framework.checks import Finding
from ruleengine.interpreter.program import Program
from ruleengine.linting.catalogue import catalogue, checks_of, unknown_code
from ruleengine.linting.error_recovery import mended
from ruleengine.linting.general import HARMFUL_RULE, NEVER_FIRED, PROGRAM_CHECKS, UNUSED_IGNORE
from ruleengine.linting.ignores import Ignore, ignores_in
from ruleengine.linting.ownership import own_files
from ruleengine.linting.settings import Settings, settings_for
from ruleengine.linting.units import units_of
from ruleengine.model.diagnostics import Diagnostic, Error, LimitError
from ruleengine.model.limits import applying_limits


def lint_program(
    program: Program,
    files: Collection[str] | None = None,
    *,
    ambiguity: bool = False,
    more: Iterable[Diagnostic] = (),
) -> list[Diagnostic]:
    """What loading found, what the checks find and `more`, in the order of the text.

    Checks look only at `files`, named as in spans. The default is every file but those of other bundled packs.
    """
    loaded = list(program.diagnostics)
    try:
        settings = settings_for(program.main, program.files)
    except Error as error:
        settings, loaded = Settings(), [*error.diagnostics, *loaded]
    checked = set(own_files(program) if files is None else files)
    checked = {name for name in checked & program.sources.keys() if not settings.excludes(program.paths[name])}
    ambiguity = ambiguity or settings.ambiguity
    with applying_limits(program.limits):
        if not program.is_sound and (rest := mended(program)):
            loaded += rest.errors
            found = list(filter(rest.stands, _findings(rest.program, checked.__contains__, ambiguity)))
        else:
            found = list(_findings(program, checked.__contains__, ambiguity))
    errors = [diagnostic for diagnostic in loaded if diagnostic.severity == "error"]
    found = [
        d for d in (*loaded, *found, *more) if d not in errors and (d.file in checked or d.file not in program.sources)
    ]
    kept = [*errors, *_configured(program, _not_ignored(program, found, checked, ambiguity), settings)]
    warned = {diagnostic.span[:2] for diagnostic in kept if diagnostic.severity != "notice"}
    kept = [
        one
        for one in kept
        if not (one.code.startswith("lone-") and one.severity == "notice" and one.span[:2] in warned)
    ]
    order = {name: number for number, name in enumerate(program.sources)}
    unique = {(diagnostic.span, diagnostic.code, diagnostic.message): diagnostic for diagnostic in kept}
    return program.quoted(sorted(unique.values(), key=lambda d: (order.get(d.file, -1), d.span, d.code)))


def _findings(program: Program, is_checked: Callable[[str], bool], ambiguity: bool) -> Iterator[Diagnostic]:
    for entry, find in PROGRAM_CHECKS:
        yield from map(entry.diagnostic, find(program))
    for unit in units_of(program):
        if is_checked(program.placed[unit.place].span.file):
            for check in checks_of(unit.kind):
                if check.find and (ambiguity or not check.ambiguity):
                    try:
                        yield from map(check.diagnostic, check.find(unit))
                    except LimitError as error:
                        first, span = error.diagnostics[0], program.placed[unit.place].span
                        message = f"the check {check.code} was not finished: {first.message}"
                        yield Diagnostic(span, "limit", message, first.suggestion, "notice")
    for other in program.loaded:
        yield from _findings(other, is_checked, ambiguity)


def _not_ignored(
    program: Program, found: Iterable[Diagnostic], checked: Collection[str], ambiguity: bool
) -> Iterator[Diagnostic]:
    ignores: dict[tuple[str, str], list[Ignore]] = defaultdict(list)
    for name in checked:
        for ignore in ignores_in(program.sources[name]):
            ignores[name, ignore.code].append(ignore)
    used: set[Ignore] = set()

    def passes(diagnostic: Diagnostic) -> bool:
        covering = [one for one in ignores.get((diagnostic.file, diagnostic.code), ()) if diagnostic.line in one.lines]
        used.update(covering)
        return not covering

    yield from filter(passes, found)
    # What an included file silences may show only when it stands alone, or in another pipeline.
    idle = [one for listed in ignores.values() for one in listed if one not in used]
    for ignore in idle if program.is_sound else ():
        if ignore.code not in catalogue():
            unknown = unknown_code(ignore.code, ignore.span)
            finding = Finding(ignore.span, unknown.message, unknown.suggestion)
        elif ignore.span.file == program.main.name and _was_looked_for(ignore.code, ambiguity):
            finding = Finding(ignore.span, f"there is no {ignore.code} here to ignore", "remove the comment")
        else:
            continue
        yield from filter(passes, [UNUSED_IGNORE.diagnostic(finding)])


def _was_looked_for(code: str, ambiguity: bool) -> bool:
    on_request = (NEVER_FIRED.code, HARMFUL_RULE.code, UNUSED_IGNORE.code)
    return code not in on_request and (ambiguity or not any(entry.check.ambiguity for entry in catalogue()[code]))


def _configured(program: Program, found: Iterable[Diagnostic], settings: Settings) -> Iterator[Diagnostic]:
    for diagnostic in found:
        if not settings.ignores(diagnostic.code, program.paths.get(diagnostic.file, program.main.path)):
            yield diagnostic._replace(severity=settings.severity.get(diagnostic.code, diagnostic.severity))
