"""Checks of a whole program, and the descriptions of the errors that loading any file may report."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

from ruleengine.framework.checks import Check, Finding, documented
from ruleengine.framework.notation import NOTATIONS
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.testing import collapsed
from ruleengine.linting.lone_features import LONE_FEATURE, lone_features
from ruleengine.model.diagnostics import Edit, Fix
from ruleengine.model.stage import Lexicon
from ruleengine.syntax.cases import Case
from ruleengine.syntax.scanner import scan

_ProgramFinder = Callable[[Program], Iterator[Finding]]

PROGRAM_CHECKS: list[tuple[Check, _ProgramFinder]] = [(LONE_FEATURE, lone_features)]


def _registered(entry: Check) -> Callable[[_ProgramFinder], _ProgramFinder]:
    def register(find: _ProgramFinder) -> _ProgramFinder:
        PROGRAM_CHECKS.append((entry, find))
        return find

    return register


@_registered(
    documented(
        "unused-set",
        "warning",
        reason="""No rule uses this set, so a rule that should may have been lost or misspelt. A file that holds only
        sets is taken for a library, and is not reported.""",
        bad="@set noun = NN NNS\n\n@chunks\nNP = DT NN",
        good="@set noun = NN NNS\n\n@chunks\nNP = DT $noun",
    )
)
def _unused_sets(program: Program) -> Iterator[Finding]:
    files_with_stages = {placed.span.file for placed in program.placed}
    for definition in program.sets if program.is_sound else ():
        if definition.span not in program.used_sets and definition.span.file in files_with_stages:
            # Not safe: a file that includes this one may use the set.
            fix = Fix("Remove this set", (Edit(definition.extent, ""),))
            hint = f"use it as ${definition.name}, or remove it"
            yield Finding(definition.span, f"no rule uses the set {definition.name}", hint, fix=fix)


@_registered(
    documented(
        "duplicate-member",
        "warning",
        reason="A set lists a member twice. The second changes nothing, and may stand where another was meant.",
        bad="@set noun = NN NNS NN\n\n@chunks\nNP = DT $noun",
        good="@set noun = NN NNS NNP\n\n@chunks\nNP = DT $noun",
    )
)
def _duplicate_members(program: Program) -> Iterator[Finding]:
    for definition in program.sets:
        seen: set[tuple[str, str]] = set()
        for previous, member in zip((None, *definition.members), definition.members, strict=False):
            if previous and member[:2] in seen:
                gap = member.span._replace(column=previous.span.end_column)
                edits = (Edit(gap, ""),) if previous.span.line == member.span.line else (Edit(member.span, ""),)
                message = f"the set {definition.name} already has {program.excerpt(member.span)}"
                yield Finding(member.span, message, fix=Fix("Remove the repeat", edits, safe=True))
            seen.add(member[:2])


@_registered(
    documented(
        "empty-section",
        "warning",
        reason="A section has no rules, so it does nothing. Its rules may have slipped under the next header.",
        bad="@lexicon\n* : NN\n\n@brill",
        good="@lexicon\n* : NN\n\n@brill\nNN > VB if word[-1] = to",
    )
)
def _empty_sections(program: Program) -> Iterator[Finding]:
    for placed in program.placed:
        raw = placed.raw
        needs_rules = not NOTATIONS[placed.kind].may_be_empty and len(raw.body) < 2000 and "table" not in raw.header
        if needs_rules and not scan(raw.body, raw.span.file, raw.body_line).rules:
            yield Finding(placed.span, f"{placed.title} has no rules", "write one below it, or remove the header")


@_registered(
    documented(
        "conflicting-tests",
        "warning",
        reason="Two tests give the same input to the same stages and expect different results, so one must fail.",
        bad="@lexicon\n* : NN\n\n@test\nrun => run/NN\nrun => run/VB",
        good="@lexicon\n* : NN\n\n@test\nrun => run/NN",
    )
)
def _conflicting_tests(program: Program) -> Iterator[Finding]:
    seen: dict[tuple[object, ...], Case] = {}
    for group in program.tests:
        for case in group.cases:
            first = seen.setdefault((*group[2:], case.input), case)
            if collapsed(first.expected) != collapsed(case.expected):
                message = f"the test on {first.span.seen_from(case.span)} expects something else of the same input"
                yield Finding(case.span, message, "keep the one that is right", related=first.span)


_JOINING_KEYWORDS = ("if", "unless", "and", "or", "not", "then")


@_registered(
    documented(
        "unfinished-rule",
        "warning",
        reason="""A rule ends at a keyword, which is then taken for the tag or label that the rule gives. Quote it if it
        is one.""",
        bad="@lexicon\n* : NN\n\n@brill\nNN > if",
        good="@lexicon\n* : NN\n\n@brill\nNN > VB if word[-1] = to",
    )
)
def _unfinished_rules(program: Program) -> Iterator[Finding]:
    for placed in program.placed:
        values = placed.stage.signature.values if placed.stage else {}
        tags = {tag for name in ("xpos", "upos", "chunk", "label", "rel") for tag in values.get(name) or ()}
        if keywords := tags.intersection(_JOINING_KEYWORDS):
            syntax = NOTATIONS[placed.kind].syntax_for(placed.section.options)
            for rule in syntax.scan(placed.raw):
                if rule.text.endswith(tuple(keywords)):
                    for last in list(syntax.lex(rule))[-1:]:
                        if last.kind == "NAME" and last.text in keywords:
                            message = f"this rule ends at {last.text}, which is read as the tag that it gives"
                            yield Finding(last.span, message, f"a rule here looks like: {syntax.example}")


# For a layer that a stage needs, the layers of which it takes one.
_SATISFIED_BY = {"tag": {"xpos", "upos"}, "candidates": {"xpos", "upos", "candidates"}}


@_registered(
    documented(
        "stage-order",
        "warning",
        reason="""A stage needs tags, phrases or dependencies that no stage above it gives but one below it does.
        Sections run from top to bottom, so the two are probably in the wrong order.""",
        bad="@brill\nNN > VB if tag[-1] = TO\n\n@lexicon\nto : TO\n* : NN",
        good="@lexicon\nto : TO\n* : NN\n\n@brill\nNN > VB if tag[-1] = TO",
    )
)
def _stage_order(program: Program) -> Iterator[Finding]:
    if not program.is_sound or any(group.format not in (None, "text", "lines", "tokens") for group in program.tests):
        return
    given: set[str] = set()
    for place, (placed, stage) in enumerate(zip(program.placed, program.stages, strict=True)):
        for layer in sorted(stage.signature.requires | ({"tag"} if stage.signature.expected_tags else set())):
            wanted = _SATISFIED_BY.get(layer, {layer})
            # A stage that itself reads annotation may be one more step in mending annotated input.
            givers = (
                later
                for later in program.placed[place + 1 :]
                if later.stage and wanted & later.stage.signature.provides and not later.stage.signature.requires
            )
            if not wanted & given and (giver := next(givers, None)):
                message = f"{placed.title} needs what {giver.title} gives, but stands above it"
                yield Finding(
                    placed.span, message, f"move it below {giver.span.seen_from(placed.span)}", related=giver.span
                )
                break
        given |= stage.signature.provides


@_registered(
    documented(
        "overwritten-stage",
        "warning",
        reason="""A lexicon with a `*` entry gives every word new candidates, so the work of a tagging stage right above
        it is lost. To add words to a lexicon, put them in the same section, or leave `*` out of the second.""",
        bad="@lexicon\nthe : DT\n\n@lexicon\nto : TO\n* : NN",
        good="@lexicon\n* : NN\n\n@lexicon\nthe : DT\nto : TO",
    )
)
def _overwritten_stages(program: Program) -> Iterator[Finding]:
    tested = {group.stage_count for group in program.tests}
    for count, (first, second) in enumerate(pairwise(program.placed), 1):
        if first.stage and isinstance(second.stage, Lexicon) and count not in tested:
            given, after = first.stage.signature.provides - {"candidates"}, second.stage.signature
            if given and given <= after.replaces and not after.requires and first.span.file == second.span.file:
                message = (
                    f"the lexicon on {second.span.seen_from(first.span)} replaces every tag that this section gives"
                )
                yield Finding(first.span, message, "join the two, or remove the * entry below", related=second.span)


def _loading(code: str, reason: str, bad: str, good: str) -> Check:
    return documented(code, reason=reason, bad=bad, good=good)


_TAGGER = "@lexicon\n* : NN"

UNUSED_IGNORE = documented(
    "unused-ignore",
    "warning",
    reason="A `lint: ignore` comment names a code that does not exist, or silences nothing where it stands.",
    bad=_TAGGER + "  // lint: ignore dead-rule",
    good=_TAGGER,
)

NEVER_FIRED = documented(
    "never-fired",
    "notice",
    reason="""With `--corpus`: a rule, or one alternative of a rule, took no effect anywhere in the corpus. That proves
    nothing about other text. The example is for the corpus `the dog`.""",
    bad="@lexicon\nthe : DT\ncat : NN\n* : NN",
    good="@lexicon\nthe : DT\n* : NN",
)

HARMFUL_RULE = documented(
    "harmful-rule",
    "warning",
    reason="""With an annotated `--corpus`: a rule spoilt more correct values than it mended wrong ones. The example is
    for the corpus `the/DT dog/NN`.""",
    bad="@lexicon\nthe : DT\n* : NN\n\n@brill\nNN > VB if tag[-1] = DT",
    good="@lexicon\nthe : DT\n* : VB\n\n@brill\nVB > NN if tag[-1] = DT",
)

GENERAL = [
    *(entry for entry, _ in PROGRAM_CHECKS),
    UNUSED_IGNORE,
    NEVER_FIRED,
    HARMFUL_RULE,
    _loading(
        "syntax", "A rule is not written as its section's notation asks.", "@lexicon\nthe DT", "@lexicon\nthe : DT"
    ),
    _loading("missing-header", "A rule stands under no header, or under one that takes no rules.", "* : NN", _TAGGER),
    _loading("unknown-section", "A header names no kind of section.", "@lexicn\n* : NN", _TAGGER),
    _loading(
        "unknown-option",
        "A header sets an option that its kind of section does not have.",
        "@lexicon colum=upos\n* : NOUN",
        "@lexicon column=upos\n* : NOUN",
    ),
    _loading(
        "bad-option",
        "An option is set twice, or to a value that it cannot have.",
        "@lexicon column=pos\n* : NOUN",
        "@lexicon column=upos\n* : NOUN",
    ),
    _loading(
        "unknown-set",
        "A rule uses a set that is not defined above it.",
        "@chunks\nNP = DT $noun\n\n@set noun = NN NNS",
        "@set noun = NN NNS\n\n@chunks\nNP = DT $noun",
    ),
    _loading("missing-file", "An included file, pack or table does not exist.", "@include portr", "@include porter"),
    _loading(
        "include-cycle",
        "A file includes itself, directly or through others. The example is the file `example.rules`.",
        '@include "example.rules"',
        "@include porter",
    ),
    _loading(
        "limit",
        "A rule is larger than one of the limits allows. `--limit NAME=N` raises a limit.",
        "@chunks\nNP = JJ{1,100000} NN",
        "@chunks\nNP = JJ+ NN",
    ),
]
