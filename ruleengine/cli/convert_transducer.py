"""`ruleengine convert` for transducers: to AT&T text, to rules, and to a drawing."""

from __future__ import annotations

import sys
from collections.abc import Mapping

import click

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst.att import label_of, write_rules
from ruleengine.cli import options
from ruleengine.cli.messages import show
from ruleengine.drawing.transducers import draw_transducer
from ruleengine.files.writing import write_text
from ruleengine.framework.word_analysers import analysers_among
from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.limits import applying_limits, check_limit
from ruleengine.model.text import letters

_TARGETS = ("att", "svg", "rules")


def convert_transducer(rules: str, output: str | None, target: str, trie: bool, limits: Mapping[str, int]) -> None:
    if target not in _TARGETS:
        raise click.UsageError(f"A transducer converts to {', '.join(_TARGETS)}: end the name so, or use --to.")
    program = options.load_checked(rules, limits)
    with applying_limits(program.limits):
        transducer = _trie(program) if trie else _transducer(program, rules)
        if target == "svg":
            check_limit("drawn-states", transducer.states, "this transducer", Span(program.main.name))
            text = _drawn(transducer, program, trie)
        else:
            text = fst.write_att(transducer) if target == "att" else write_rules(transducer)
    if output is None:
        sys.stdout.write(text)
    else:
        write_text(output, text, list(program.paths.values()))


def _drawn(transducer: fst.Transducer, program: Program, trie: bool) -> str:
    """Arcs between the same two states share an arrow, and states keep the names that their section gave them."""
    found: dict[tuple[int, int], list[str]] = {}
    for source, target, upper, lower, weight in transducer.arcs():
        found.setdefault((source, target), []).append(label_of(upper, lower) + f"/{weight:.3g}" * bool(weight))
    given = () if trie else getattr(analysers_among(program.stages, "")[-1], "state_names", ())
    names, labels = (
        given or list(map(str, range(transducer.states))),
        {at: " | ".join(own) for at, own in found.items()},
    )
    return draw_transducer("Trie" if trie else "Transducer", names, labels, transducer.final.tolist()).svg() + "\n"


def _transducer(program: Program, rules: str) -> fst.Transducer:
    last = analysers_among(program.stages, rules)[-1]
    with fst.blaming(Span(program.main.name), "the transducer of these rules"):
        transducer, left_out = last.as_transducer()
    others = [one for one in program.placed if one.stage and one.stage is not last and one.stage.signature.provides]  # type: ignore[comparison-overlap]
    if left_out := left_out + list(dict.fromkeys(f"@{placed.kind}" for placed in others)):
        message = f"the transducer does not hold these, which are left out: {', '.join(left_out)}"
        show([Diagnostic(Span(program.main.name), "lossy-conversion", message, severity="notice")])
    return transducer


def _trie(program: Program) -> fst.Transducer:
    """Of the last section that lists words or morphemes."""
    listing = [stage for stage in program.stages if hasattr(stage, "words") and callable(stage.words)]
    if not listing:
        hint = "a trie is made of the words of @lexicon, or of the morphemes of @morphemes"
        raise Error(Diagnostic(Span(program.main.name), "missing-layer", "these rules list no words", hint))
    builder, states = fst.Builder(), {"": 0}
    for word in listing[-1].words():
        prefix = ""
        for letter in letters(word):
            if prefix + letter not in states:
                states[prefix + letter] = builder.state()
                builder.arc(states[prefix], states[prefix + letter], letter)
            prefix += letter
        builder.final(states[prefix])
    return builder.build()
