"""Compiles @weights."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from ruleengine.algorithms.linear.model import LinearModel
from ruleengine.algorithms.linear.templates import Place, Templates
from ruleengine.framework.notation import TABLE, Context, Notation, Option, Section
from ruleengine.framework.weighted import NameRefusedError, WeightedCompiler
from ruleengine.matching.resolver import Resolver
from ruleengine.model.attributes import function_of_word, is_feature
from ruleengine.model.classes import CLASS
from ruleengine.model.diagnostics import Diagnostic, RulesError, did_you_mean
from ruleengine.model.features import format_features, parse_features, values_by_feature
from ruleengine.model.readings import TAG_COLUMNS
from ruleengine.model.stage import Stage
from ruleengine.notations.weights import letters
from ruleengine.notations.weights.decoding import Decoding
from ruleengine.notations.weights.edits import edit_in, whole_edit
from ruleengine.notations.weights.places import ARC_ATTRIBUTES, place_of
from ruleengine.notations.weights.stage import ItemStage, WordStage
from ruleengine.notations.weights.tasks import BOTH_TAGS, TAGGING, default_among
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.votes import VOTES_STYLE, WeightedRule, votes_syntax, weight_in

COLUMNS = (*TAGGING, "rel", "feats", "lemma", "sense")
_VIEWS = {"chunk": "tree", "rel": "deps", "lemma": "lemmas", "sense": "senses", "feats": "conllu"}
_LAYERS = {"chunk": ["phrases"], "rel": ["deps"], BOTH_TAGS: ["xpos", "upos"]}


def _refuse(section: Section[WeightedRule], option: str, message: str, hint: str = "") -> RulesError:
    return RulesError(Diagnostic(section.span_of(option), "bad-option", message, hint))


def _check_options(section: Section[WeightedRule]) -> None:
    column, scope = section.options["column"], section.options["scope"]
    if scope != "word" and "column" in section.settings:
        raise _refuse(section, "column", f"scope={scope} labels no words, so it has no column", "leave out column=")
    if column not in COLUMNS:
        slip = did_you_mean(column, COLUMNS) if column.islower() else ""
        if slip or not is_feature(column) or not re.fullmatch(r"[\w\[\]-]+", column):
            raise _refuse(
                section, "column", f"@weights cannot set {column}", slip or f"write {', '.join(COLUMNS)} or a feature"
            )
    if section.options["among"] == "candidates" and default_among(column, scope) != "candidates":
        raise _refuse(section, "among", "only tags have candidates", "write among=labels or among=voted")
    if section.options["among"] == "voted" and scope == "letter":
        raise _refuse(section, "among", "every letter needs a label", "leave out among=")
    if weight_in(section.options["rare"]) is None:
        raise _refuse(section, "rare", "rare= takes a count", "write rare=20")
    if section.options["known"] and column != "lemma":
        raise _refuse(section, "known", "known= lists lemmas, so it needs column=lemma")


def _label_of(column: str, scope: str, label: str) -> str:
    if scope == "letter" and label not in letters.BOUNDARIES:
        raise NameRefusedError(f"{label} cannot end after a letter", f"write {', '.join(letters.BOUNDARIES)}")
    if column == "lemma" and not edit_in(label) and not whole_edit(label):
        raise NameRefusedError(f"{label} is not an edit from a word to its lemma", 'write "*ies>*y" or "went>go"')
    if column == BOTH_TAGS and not all(label.rpartition("/")):
        raise NameRefusedError(f"{label} is not a pair of tags", 'write XPOS/UPOS in quotes, as in "NNS/NOUN"')
    if label in ("<s>", "</s>", "*") or (not label and (scope == "item" or column in (*TAG_COLUMNS, "rel"))):
        raise NameRefusedError(f"{label or '<none>'} cannot be a label here", "name the label that gets the weight")
    return format_features(parse_features(label)) if column == "feats" else label


def _place_of(resolver: Resolver, column: str, scope: str, name: str) -> tuple[Place, str]:
    place, attribute = place_of(name, column if scope == "word" else "", scope)
    if scope == "letter":
        if attribute not in letters.ATTRIBUTES and not function_of_word(attribute):
            hint = f"it has {', '.join(letters.ATTRIBUTES)}, lower and shape"
            raise NameRefusedError(f"a letter has no {attribute}", did_you_mean(attribute, letters.ATTRIBUTES) or hint)
        return place, "word"
    if attribute == "listed" and column != "lemma":
        raise NameRefusedError("listed is about edits that give a known lemma", "use it with column=lemma")
    resolver.attribute_name("candidates" if attribute == "class" else attribute)
    if place.reading == "dependents" or place.attribute.startswith("head.") or attribute in ARC_ATTRIBUTES:
        resolver.requires.add("deps")
    return place, attribute


def look_back(templates: Templates, labelled: str, backwards: bool) -> int | None:
    """How many labels back the rules read; None if there is no end to it."""
    reach = 0
    for slot in templates.slots:
        if slot.place.source == ("word", labelled):
            if not slot.place.offsets:
                return None
            reach = max(reach, *(offset if backwards else -offset for offset in slot.place.offsets))
    return reach


def _decoding(section: Section[WeightedRule], model: LinearModel, labelled: str, among: str) -> Decoding:
    backwards, wanted = section.options["direction"] == "backward", section.options["decode"]
    reach = look_back(model.templates, labelled, backwards)
    if wanted == "viterbi" and among == "voted":
        raise _refuse(section, "decode", "Viterbi needs the choices beforehand", "write among=labels or decode=greedy")
    if wanted == "greedy" or among == "voted":
        return Decoding(backwards, 0, among == "voted")
    if reach is None or reach > 2:
        message = "Viterbi remembers two labels, and a rule here reads further back"
        raise _refuse(section, "decode", message, "write decode=greedy")
    return Decoding(backwards, reach, False)


def _values(column: str, labels: Iterable[str]) -> dict[str, frozenset[str] | None]:
    if column == "feats":
        return dict(values_by_feature(labels))
    if column == BOTH_TAGS:
        pairs = [label.rpartition("/") for label in labels]
        return {"xpos": frozenset(pair[0] for pair in pairs), "upos": frozenset(pair[2] for pair in pairs)}
    return {} if column == "lemma" else {column: frozenset(filter(None, labels))}


def compile_weights(section: Section[WeightedRule], context: Context) -> Stage:
    _check_options(section)
    column, scope = section.options["column"], section.options["scope"]
    among = section.options["among"] or default_among(column, scope)
    resolver = Resolver(context, (), column if scope == "word" and column in TAG_COLUMNS else None)
    places, labels = partial(_place_of, resolver, column, scope), partial(_label_of, column, scope)
    model = WeightedCompiler(resolver, places, labels).compile(section)
    if scope == "letter":
        decoding = _decoding(section, model, "tag", among)
        return letters.LetterStage(resolver.signature("tokens"), model, decoding, context.tokeniser())
    if scope == "item":
        signature = replace(resolver.signature(CLASS.name, provides=[CLASS.name, "scores"]), whole_items=True)
        return ItemStage(signature, model, Decoding(False, 0, among == "voted"))
    layers = _LAYERS.get(column, [column if column in COLUMNS else "feats"])
    if column == "rel":
        resolver.requires.add("deps")
    else:
        resolver.requires -= {*layers, "tag" if column == BOTH_TAGS else ""}  # Rules may read what they gave so far.
    provides, view = ([*layers, "scores"], "tagged") if column in TAGGING else (layers, "conllu")
    signature = resolver.signature(_VIEWS.get(column, view), provides=provides, values=_values(column, model.labels))
    name = section.options["known"].removeprefix("$")
    known = context.members(Value("set", name, section.span_of("known"))) if name else ()
    decoding = _decoding(section, model, "" if column == "lemma" else column, among)
    return WordStage(
        signature,
        model,
        decoding,
        column,
        among,
        float(section.options["rare"]),
        frozenset(member.text for member in known),
    )


NOTATION: Notation[WeightedRule] = Notation(
    "Gives each word, letter or item the label whose rules weigh most.",
    votes_syntax("VB 2.0 if tag[-1] = MD"),
    compile_weights,
    {
        "column": Option(
            "what is set: xpos, upos, tags (both), chunk, rel, feats, lemma, sense, or a feature's name", "xpos"
        ),
        "scope": Option("what is labelled", "word", ("word", "letter", "item")),
        "among": Option("what a word chooses from", "", ("candidates", "labels", "voted")),
        "rare": Option("a word whose candidates' counts sum to less than this chooses among all labels", "0"),
        "decode": Option("the likeliest sequence, or the best label for each word in turn", "", ("viterbi", "greedy")),
        "direction": Option("the order in which words get their labels", "forward", ("forward", "backward")),
        "bag": Option(
            "whether a word counts once in a bag, or each time that it stands there", "once", ("once", "each")
        ),
        "known": Option("with column=lemma, the name of a set of lemmas for the condition `listed`"),
        "table": TABLE,
    },
    style=VOTES_STYLE,
)
