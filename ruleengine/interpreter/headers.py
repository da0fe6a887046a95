"""Checks a header against what its kind of section allows."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from ruleengine.interpreter.program import Conditions
from ruleengine.model.diagnostics import Diagnostic, Edit, Error, Fix, RulesError, Span, closest
from ruleengine.registry import REGISTRY
from ruleengine.syntax.scanner import scan
from ruleengine.syntax.sections import Header, RawSection

if TYPE_CHECKING:
    from ruleengine.framework.notation import Option

OTHER_SECTIONS = ("set", "include", "test", "submission")


def section_kinds() -> tuple[str, ...]:
    return (*REGISTRY.notations, *OTHER_SECTIONS)


def test_options() -> dict[str, Option]:
    from ruleengine.framework.notation import YES_NO, Option

    return {
        "from": Option("the format of the inputs", "", REGISTRY.readers),
        "to": Option("the view that is compared", "", REGISTRY.views),
        "generate": Option("spell words from morphemes or from a lemma with features", "no", YES_NO),
        "points": Option("what each of these tests is worth", "1"),
        "parse": Option("which of a sentence's parses the stages take, from 1", "1"),
    }


def submission_options() -> dict[str, Option]:
    from ruleengine.framework.notation import Option

    return {
        "answer": Option("the rules that stand here when no submission does", role="file"),
        "sections": Option("the kinds of section that a submission may have, joined by commas"),
        "rules": Option("how many rules it may have"),
        "includes": Option("the packs and files that it may use, joined by commas; or none"),
        "seconds": Option("how long its tests may take", "10"),
        "megabytes": Option("how much memory they may take", "2000"),
    }


def number_in(header: Header, options: Mapping[str, str], name: str, least: float = 0) -> float:
    if not re.fullmatch(r"[0-9]{0,9}\.?[0-9]{1,9}", options[name]) or float(options[name]) < least:
        message = f"{name} must be a number, {least:g} or more, not {options[name]}"
        raise RulesError(Diagnostic(header.settings[name].value.span, "bad-option", message))
    return float(options[name])


def conditions_of(span: Span, header: Header, options: Mapping[str, str]) -> Conditions:
    def listed(name: str) -> tuple[str, ...] | None:
        names = (each.strip().lstrip("@") for each in options[name].split(","))
        return tuple(each for each in names if each not in ("", "none")) if options[name] else None

    for kind in (kind for kind in listed("sections") or () if kind not in REGISTRY.notations):
        place, message = header.settings["sections"].value.span, f"there is no section @{kind}"
        raise RulesError(_misspelt(place, "bad-option", message, kind, REGISTRY.notations)._replace(fix=None))
    rules = int(number_in(header, options, "rules")) if options["rules"] else None
    limits = number_in(header, options, "seconds", 0.1), int(number_in(header, options, "megabytes", 100))
    return Conditions(span, listed("sections"), rules, listed("includes"), *limits)


def _misspelt(span: Span, code: str, message: str, wrong: str, known: Collection[str], prefix: str = "") -> Diagnostic:
    choice = closest(wrong, known)
    if choice is None:
        listed = ", ".join(prefix + name for name in known)
        return Diagnostic(span, code, message, f"write one of {listed}" if known else "this section takes no options")
    fix = Fix(f"Change to {prefix}{choice}", (Edit(span, prefix + choice),))
    return Diagnostic(span, code, message, f"did you mean {prefix}{choice}?", fix=fix)


def unknown_section(raw: RawSection) -> Diagnostic:
    message = "a section's kind must follow the @ at once" if raw.kind == "?" else f"there is no section @{raw.kind}"
    found = _misspelt(raw.span, "unknown-section", message, raw.kind, section_kinds(), "@")
    return found if found.fix else found._replace(suggestion=f"{found.suggestion}; or install the plug-in that has it")


def read_options(
    kind: str, header: Header, allowed: Mapping[str, Option], problems: list[Diagnostic]
) -> dict[str, str]:
    options = {name: option.default for name, option in allowed.items()}
    for name, (key, value) in header.settings.items():
        if name not in allowed:
            problems.append(
                _misspelt(key.span, "unknown-option", f"@{kind} has no option {name}", name, tuple(allowed))
            )
        elif allowed[name].choices and value.text not in allowed[name].choices:
            message = f"{name} cannot be {value.text}"
            problems.append(_misspelt(value.span, "bad-option", message, value.text, allowed[name].choices))
        else:
            options[name] = value.text
    return options


def stray_rules(raw: RawSection, skip_line: int = 0) -> list[Diagnostic]:
    """An error for rules under no header, or under one that takes none."""
    if not raw.body.strip():
        return []
    rules = [rule for rule in scan(raw.body, raw.span.file, raw.body_line).rules if rule.span.line > skip_line]
    if not rules:
        return []
    message = f"@{raw.kind} takes no rules below it" if raw.kind else "this rule stands before any header"
    first = rules[0]
    kind = "test" if " => " in first.text else None
    for candidate, notation in (
        () if kind else sorted(REGISTRY.notations.working(), key=lambda pair: -pair[1].precedence)
    ):
        with suppress(Error):
            notation.syntax.parse_rule(first)
            kind = candidate
            break
    if kind is None:
        return [Diagnostic(first.span, "missing-header", message, "put a header such as @lexicon on a line above it")]
    fix = Fix(f"Add @{kind}", (Edit(Span(raw.span.file, first.span.line, 1, first.span.line, 1), f"@{kind}\n"),))
    return [Diagnostic(first.span, "missing-header", message, f"put the header @{kind} on a line above it", fix=fix)]
