"""What the right side of a translation rule writes: new words, and attributes set on old ones."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from ruleengine.matching.trees.nodes import NO_HEIR, Node
from ruleengine.matching.trees.words import Fields, Word, Words, changes_of, edited
from ruleengine.model.attributes import is_carried, is_feature
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span, did_you_mean
from ruleengine.model.typography import FIXED_SPACES
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.trees import JOINS_LEFT, JOINS_RIGHT, Term

_SETTABLE = ("word", "lemma", "tag", "upos", "xpos", "rel")
_FIXED = Fields(rel="fixed")

_BREAKING_SPACE = re.compile(f"[^\\S{FIXED_SPACES}]+")


class Setting(NamedTuple):
    attribute: str
    value: str
    is_variable: bool = False


class Output(NamedTuple):
    """The words that `variable` holds or, without one, a new word; each with these attributes set."""

    settings: tuple[Setting, ...]
    variable: str = ""
    joins: int = 0

    @property
    def writes(self) -> bool:
        return any(setting.attribute == "word" for setting in self.settings)

    def changes(self, bindings: Mapping[str, Any]) -> tuple[tuple[str, str], ...]:
        """A variable that found nothing sets nothing."""
        return changes_of(self.settings, bindings)


def refuse(span: Span, message: str, suggestion: str, code: str = "syntax") -> NoReturn:
    raise RulesError(Diagnostic(span, code, message, suggestion))


def check_settable(name: str, span: Span) -> None:
    if name not in _SETTABLE and not (is_feature(name) or is_carried(name)):
        refuse(span, f"{name} cannot be set", f"a rule can set {', '.join(_SETTABLE)} and features")


def compile_output(term: Term, roles: Mapping[str, str]) -> Output:
    """`roles` holds the left side's variables; one whose role is `value` spells a new word."""
    test, settings = term.test, []
    if test.negated or not (term.variable or test.primary):
        refuse(term.span, "the right side needs a word or a variable here, not a test", "write ?X[…] or word[…]")
    variable = term.variable
    if variable and _role(variable, term.span, roles) == "value":
        settings.append(Setting("word", variable, True))
        variable = ""
    elif test.primary:
        settings.append(setting("word", [test.primary], roles))
    for attribute in test.attributes:
        check_settable(attribute.name, attribute.span)
        if attribute.negated:
            refuse(attribute.span, "the right side sets values, so != means nothing here", 'remove one with Name=""')
        settings.append(setting(attribute.name, attribute.values, roles))
    if term.tag:
        tag = Value("variable", term.tag.variable, term.tag.span) if term.tag.variable else term.tag.test.primary
        if tag is None or term.tag.test.attributes or term.tag.test.negated:
            refuse(term.tag.span, "the second half of a pair is a tag", "put attributes on the word")
        settings.append(setting("tag", [tag], roles))
    return Output(tuple(settings), variable, term.joins)


def setting(attribute: str, values: Sequence[Value], roles: Mapping[str, str]) -> Setting:
    kind, text, span = values[0]
    if len(values) > 1 or kind in ("regex", "set"):
        refuse(span.to(values[-1].span), "the right side takes one plain value here", "write a name or a string")
    if kind == "variable" and _role(text, span, roles) != "value":
        refuse(span, f"?{text} stands for words, not for a value", f"bind a value on the left: [{attribute}=?value]")
    if attribute == "word" and not text.strip():
        refuse(span, "a word cannot be empty", "leave it out, or write [] to delete")
    if attribute == "word" and kind == "name" and text in ("_", "..."):
        refuse(span, f"{text} means nothing here", f'for the sign itself write "{text}"')
    return Setting(attribute, _BREAKING_SPACE.sub(" ", text).strip(" "), kind == "variable")


def _role(variable: str, span: Span, roles: Mapping[str, str]) -> str:
    if variable not in roles:
        hint = did_you_mean(variable, roles, "?") or "bind it on the left side, outside if and unless"
        refuse(span, f"?{variable} is not bound by the left side", hint, "unbound-variable")
    return roles[variable]


def apply(output: Output, node: Node, words: Words, bindings: Mapping[str, Any]) -> list[Node]:
    """Sets the attributes. A new word that holds spaces is several; the further ones are returned."""
    if output.settings:
        node.word = words.edited(node.word, output.changes(bindings))
    fields, further = node.word.fields, []
    if " " in fields.form and output.writes:
        first, *rest = fields.form.split(" ")
        fields = fields._replace(form=first, lemma=first if fields.lemma == fields.form else fields.lemma)
        further = [Node(words[edited(_FIXED, (("word", word),))], node.source) for word in rest]
        node.joins, further[-1].joins = node.joins & JOINS_LEFT, node.joins & JOINS_RIGHT
        node.word = words[fields]
    elif not output.joins:
        return further
    node.joins |= output.joins & JOINS_LEFT
    (further[-1] if further else node).joins |= output.joins & JOINS_RIGHT
    for word in further:
        word.parent = node
    return further


def replace_run(
    run: Sequence[Node],
    outputs: Sequence[Output],
    bindings: Mapping[str, Any],
    words: Words,
    depth: Callable[[Node], int],
) -> list[Node]:
    """The words that take the place of a run. The first new one stands in for the highest that is dropped."""
    kept = {node: node.word for output in outputs if output.variable for node in bindings.get(output.variable, ())}
    dropped = [node for node in run if node not in kept]
    highest = min(dropped or run, key=depth) if len(run) > 1 else run[0]
    result: list[Node] = []
    placed: set[Node] = set()
    heir: Node | None = None
    for output in outputs:
        if output.variable:
            nodes = [_twin(node, kept[node]) if node in placed else node for node in bindings.get(output.variable, ())]
            placed.update(nodes)
        elif not output.settings[0].is_variable or output.settings[0].value in bindings:
            nodes = [Node(words[_FIXED if heir else Fields(rel="dep")], highest.source)]
            nodes[0].parent = heir or highest
            if dropped and not heir:
                heir = nodes[0]
                heir.word, heir.parent = highest.word, highest.parent
        else:
            nodes = []
        for node in nodes:
            result += [node, *apply(output, node, words, bindings)]
    for node in dropped:
        node.heir = heir or NO_HEIR
    if heir:
        result[0].joins |= run[0].joins & JOINS_LEFT
        result[-1].joins |= run[-1].joins & JOINS_RIGHT
    return result


def _twin(node: Node, word: Word) -> Node:
    twin = Node(word, node.source, node.joins)
    twin.parent = node.parent or node
    return twin
