"""Slips of the pen, and every place in a file of rules at which each kind can be made."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from ruleengine.linting.formatting import syntax_of
from ruleengine.model.diagnostics import Edit, Span
from ruleengine.syntax.sections import split_sections

# In the other notations two rules mean the same in either order.
ORDERED = ("stem", "spelling", "constraints", "brill", "chunks", "malt", "transfer", "rewrite")
OPPOSITES = {"leftArc": "rightArc", "rightArc": "leftArc", "left": "right", "right": "left"}
OPPOSITES |= {"remove": "select", "select": "remove", "if": "unless", "unless": "if"}
SLASHES = {"/": "\\", "\\": "/", ">": "<", "<": ">"}


@dataclass
class Rule:
    kind: str
    section: Span
    span: Span
    text: str
    lexemes: list


@dataclass
class Names:
    """What a pipeline's stages give, and for each feature the values that a file writes."""

    tags: list
    relations: set
    values: dict


def rules_of(source):
    for section in split_sections(source):
        syntax = syntax_of(section)
        for rule in syntax.scan(section) if syntax else ():
            yield Rule(section.kind, section.span, rule.span, source.excerpt(rule.span), list(syntax.lex(rule)))


def features(rule):
    """The places of `name` in each `[name=value` and `, name!=value`."""
    texts = [lexeme.text for lexeme in rule.lexemes]
    depth = 0
    for at, text in enumerate(texts[:-3]):
        depth += (text == "[") - (text == "]")
        if depth and text in "[," and texts[at + 2] in ("=", "!="):
            yield at + 1


def names_of(program, rules):
    given, values = defaultdict(set), defaultdict(set)
    for stage in program.stages:
        for attribute, listed in stage.signature.values.items():
            given[attribute] |= listed or set()
    for rule in rules:
        for at in features(rule):
            if rule.lexemes[at + 2].kind == "NAME" and rule.lexemes[at].text[0].isupper():
                values[rule.lexemes[at].text].add(rule.lexemes[at + 2].text)
    tags = sorted(tag for name in ("xpos", "upos", "label") for tag in given[name] if re.fullmatch(r"[A-Za-z]\w+", tag))
    return Names(tags, given["rel"], values)


def misspelt(name, rng):
    """One letter dropped, doubled or replaced, or two swapped."""
    while True:
        at = rng.choice([at for at, letter in enumerate(name) if letter.isalnum()])
        letter = rng.choice("abcdefghijklmnopqrstuvwxyz")
        letter = letter.upper() if name[at].isupper() else letter
        head, own, tail = name[:at], name[at], name[at + 1 :]
        slip = head + rng.choice([tail, own + own + tail, letter + tail, tail[:1] + own + tail[1:]])
        if slip != name and any(map(str.isalnum, slip)):
            return slip


def put(lexeme, make):
    return lambda rng: [Edit(lexeme.span, make(lexeme.text, rng))]


def other(choices):
    return lambda text, rng: rng.choice(sorted(set(choices) - {text}))


def within_rule(rule, names):
    """(kind, a function from a random generator to edits) for each slip within one rule."""
    lexemes = rule.lexemes
    variables = {lexeme.text for lexeme in lexemes if re.fullmatch(r"\?+\w+", lexeme.text)}
    for at, lexeme in enumerate(lexemes):
        text = lexeme.text
        if lexeme.kind == "NAME" and text in names.tags:
            yield "misspelt tag", put(lexeme, misspelt)
            if len(set(names.tags)) > 1:
                yield "wrong tag", put(lexeme, other(names.tags))
        elif rule.kind in ("malt", "transfer", "extract") and text.rstrip(":") in names.relations:
            yield "misspelt relation", put(lexeme, misspelt)
        elif lexeme.kind == "SET":
            yield "misspelt set", put(lexeme, misspelt)
        elif text in variables and len(variables) > 1:
            yield "wrong variable", put(lexeme, other(variables))
        elif text in SLASHES and rule.kind in ("categories", "morphemes"):
            yield "flipped slash", put(lexeme, lambda text, rng: SLASHES[text])
        elif text in OPPOSITES and lexeme.kind != "NAME":
            yield "opposite keyword", put(lexeme, lambda text, rng: OPPOSITES[text])
        elif rule.kind == "spelling" and len(text) == 1 and text.isalpha():
            yield "wrong letter", put(lexeme, other("abcdefghijklmnopqrstuvwxyz"))
        elif text in "()[]{}" and at:
            yield "dropped bracket", put(lexeme, lambda text, rng: " ")
    for at in features(rule):
        name, value = lexemes[at], lexemes[at + 2]
        yield "misspelt feature", put(name, misspelt)
        if len(names.values.get(name.text, ())) > 1 and value.kind == "NAME":
            yield "wrong feature value", put(value, other(names.values[name.text]))


def sites(source, program):
    rules = list(rules_of(source))
    names = names_of(program, rules)
    for rule in rules:
        yield from ((kind, rule.span, make) for kind, make in within_rule(rule, names))
        yield "dropped rule", rule.span, lambda rng, rule=rule: [Edit(rule.span, " ")]
        yield "doubled rule", rule.span, lambda rng, rule=rule: [Edit(rule.span, f"{rule.text}; {rule.text}")]
    for first, second in pairwise(rules):
        if first.section == second.section and first.kind in ORDERED:
            edits = [Edit(first.span, second.text), Edit(second.span, first.text)]
            yield "swapped rules", first.span, lambda rng, edits=edits: edits
