"""Compiles @senses."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NoReturn

from ruleengine.framework.borrowing import joint_signature
from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.model.stage import Stage
from ruleengine.model.text import lower
from ruleengine.model.thesaurus import HasThesaurus, Thesaurus, last_thesaurus
from ruleengine.notations.senses.choosing import FirstSense, Method
from ruleengine.notations.senses.stage import Override, SensesStage
from ruleengine.notations.senses.syntax import SYNTAX, SenseRule
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.roles import GUARDS, Style

_READ_BY = {"weights": ("lesk",), "stop": ("lesk", "pagerank"), "damping": ("pagerank",), "iterations": ("pagerank",)}
_LARGE = 10_000  # synsets


def _refuse(span: Span, message: str, hint: str = "", code: str = "bad-option") -> NoReturn:
    raise RulesError(Diagnostic(span, code, message, hint))


def _senses_named(thesaurus: Thesaurus, name: Value, context: Context) -> tuple[int, ...]:
    """By a sense's key or a synset's name; or by a word, if it has one sense."""
    if (sense := thesaurus.sense_with_key(name.text)) is not None and "%" in name.text:
        return (sense,)
    if len(synsets := thesaurus.named(name.text)) == 1:
        return tuple(thesaurus.senses_in(synsets[0]))
    word = re.split(r"[%.]", name.text)[0]
    listed = [*map(thesaurus.keys.__getitem__, thesaurus.senses(word))]
    hint = f"the senses of {word} are {', '.join(listed[:12])}" if listed else ""
    message = f"{name.text} has several senses" if synsets else f"the thesaurus above has no sense {name.text}"
    context.report(Diagnostic(name.span, "unknown-sense", message, hint or did_you_mean(word, thesaurus.words[:2000])))
    return ()


def _method(section: Section[SenseRule], context: Context, thesaurus: Thesaurus) -> Method:
    options, method = section.options, section.options["method"]
    for option, readers in _READ_BY.items():
        if option in section.settings and method not in readers:
            _refuse(section.span_of(option), f"method={method} has no {option}", f"add method={readers[0]}")
    if method == "first":
        return FirstSense()
    from ruleengine.algorithms.vectors.weighting import Stored
    from ruleengine.notations.senses.glosses import Glosses
    from ruleengine.notations.senses.lesk import Lesk
    from ruleengine.notations.senses.pagerank import PageRank, graph_of

    stop = (
        context.members(Value("set", options["stop"].lstrip("$"), section.span_of("stop"))) if options["stop"] else ()
    )
    if not re.fullmatch(r"0?\.[0-9]{1,9}", options["damping"]):
        _refuse(section.span_of("damping"), "damping must be a number between 0 and 1, such as 0.85")
    iterations = options["iterations"] or ("30" if len(thesaurus.names) < _LARGE else "3")
    if not re.fullmatch(r"[1-9][0-9]{0,8}", iterations):
        _refuse(section.span_of("iterations"), "iterations must be a whole number, at least 1")
    check_limit("repetition", int(iterations), "this count", section.span_of("iterations"))
    glosses = Glosses.of(thesaurus, {lower(member.text) for member in stop})
    if method == "lesk":
        return Lesk(glosses, options["weights"] == "idf")
    return PageRank(Stored.of(graph_of(thesaurus, glosses)), float(options["damping"]), int(iterations))


def _lemmatiser(section: Section[SenseRule], context: Context) -> tuple[Stage, ...]:
    path, span = section.options["using"], section.span_of("using")
    stages = tuple(context.load(path, span)) if path else ()
    signature = joint_signature(stages)
    if path and (signature.requires or signature.provides.isdisjoint(("tag", "lemma"))):
        _refuse(span, f"{path} does not make tags or lemmas from words alone", "name a tagger, a lemmatiser or both")
    return stages


def compile_senses(section: Section[SenseRule], context: Context) -> SensesStage:
    thesaurus = last_thesaurus(context.stages_above(HasThesaurus))
    if thesaurus is None:
        _refuse(section.span, "@senses needs a @thesaurus above it", "add one, or @include wordnet", "no-thesaurus")
    resolver, lemmatiser = Resolver(context), _lemmatiser(section, context)
    overrides = tuple(
        Override(Matcher.compile(target, contexts, resolver, span), _senses_named(thesaurus, sense, context), span)
        for target, sense, contexts, span in section.rules
    )
    method = _method(section, context, thesaurus)
    signature = resolver.signature("senses", provides=["sense"])
    requires, whole = signature.requires - joint_signature(lemmatiser).provides, section.options["method"] == "pagerank"
    expected = frozenset() if lemmatiser else signature.expected_tags
    signature = replace(signature, requires=requires, expected_tags=expected, whole_items=whole)
    return SensesStage(signature, overrides, method, lemmatiser)


NOTATION = Notation(
    "Gives each word one of its senses in the thesaurus above.",
    SYNTAX,
    compile_senses,
    {
        "method": Option("how a sense is chosen where no line fits", "first", ("first", "lesk", "pagerank")),
        "weights": Option("what a shared word counts for in Lesk's method", "one", ("one", "idf")),
        "stop": Option("the name of a set of words that glosses do not count"),
        "damping": Option("the chance that PageRank's walk goes on", "0.85"),
        "iterations": Option("PageRank's; by default 30, or 3 with 10,000 synsets or more"),
        "using": Option("a tagger and lemmatiser, for input that lacks tags or lemmas", role="file"),
    },
    style=Style(GUARDS, dividers=("==>",), right="word"),
    may_be_empty=True,
)
