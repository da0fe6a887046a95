"""Compiles @arcs."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ruleengine.algorithms.linear.templates import Place
from ruleengine.framework.notation import TABLE, Context, Notation, Option, Section
from ruleengine.framework.weighted import NameRefusedError, WeightedCompiler
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import did_you_mean
from ruleengine.notations.arcs.graph import DEP, FIRST_LABELS, NEVER
from ruleengine.notations.arcs.stage import ArcsStage
from ruleengine.syntax.roles import Piece, RoleReader
from ruleengine.syntax.votes import VOTES_STYLE, Vote, WeightedRule, votes_syntax

_STEPS = {"before": -1, "after": 1}
_OF_ARC = ("distance", "direction", "range")
_EXAMPLE = "write head.tag, dep.before.word, between.tag, distance or direction"


def place_of(name: str) -> tuple[Place, str]:
    """Also the attribute that is read, without the way to it."""
    if name in _OF_ARC:
        return Place("pair", name, ()), name
    start, *steps = name.split(".")
    attribute = steps.pop() if steps and steps[-1] not in _STEPS else "word"
    if start not in ("head", "dep", "between") or not attribute or name.endswith("]"):
        hint = did_you_mean(start, ("head", "dep", "between", *_OF_ARC)) if start not in ("head", "dep") else ""
        raise NameRefusedError(f"{name} is nothing that an arc has", hint or _EXAMPLE)
    for step in steps:
        if step not in _STEPS or start == "between":
            raise NameRefusedError(f"no word is reached by {start}.{step}", _EXAMPLE)
    if attribute == "rel":
        raise NameRefusedError(
            "each arc is weighed alone, so no word has a relation yet", "use @edit below this section"
        )
    if start == "between":
        return Place("between", attribute, ()), attribute
    return Place("head" if start == "head" else "word", attribute, (sum(map(_STEPS.__getitem__, steps)),)), attribute


def _needed_place(resolver: Resolver, name: str) -> tuple[Place, str]:
    place, attribute = place_of(name)
    resolver.attribute_name(attribute)
    return place, attribute


def _relation(label: str) -> str:
    if label.split() != [label]:
        raise NameRefusedError("a relation cannot be empty or hold white space", "write nmod:poss or nmod_poss")
    return label


def _weigh(compiler: WeightedCompiler, vote: Vote) -> tuple[int, float]:
    if vote.label.text != "never":
        return compiler.weigh(vote)
    if vote.weight is not None:
        raise NameRefusedError("never forbids an arc outright, so it takes no weight", "write never if …, or * -5 if …")
    return NEVER, 1.0


def compile_arcs(section: Section[WeightedRule], context: Context) -> ArcsStage:
    resolver = Resolver(context)
    compiler = WeightedCompiler(resolver, partial(_needed_place, resolver), _relation, FIRST_LABELS)
    model = compiler.compile(section, partial(_weigh, compiler))
    relations = frozenset([*model.labels[DEP:], "root"])
    signature = resolver.signature("deps", provides=["deps"], values={"rel": relations}, replaces=["rel"])
    return ArcsStage(signature, model, section.options["decode"] == "eisner")


class _RelationReader(RoleReader):
    def placed(self, at: int, start: int, end: int) -> Piece:
        return Piece("relation", start, end, defines=True)


NOTATION: Notation[WeightedRule] = Notation(
    "Weighs every possible arc, and gives each sentence its heaviest dependency tree.",
    votes_syntax("nsubj 4.1 if head.tag = VERB and dep.tag = NOUN"),
    compile_arcs,
    {
        "decode": Option(
            "Chu-Liu-Edmonds, where arcs may cross, or Eisner, where they may not", "mst", ("mst", "eisner")
        ),
        "table": TABLE,
    },
    style=replace(VOTES_STYLE, openers={"never": "no tree may have such an arc"}, reader=_RelationReader),
)
