"""From the dependencies of spaCy's English models (ClearNLP's scheme) to Universal Dependencies."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Iterator

from ruleengine.interpreter.program import Program
from ruleengine.syntax.nodes import Attribute, Value
from ruleengine.syntax.trees import Dependent

_RENAMED = {
    "dobj": "obj",
    "dative": "iobj",
    "nsubjpass": "nsubj:pass",
    "csubjpass": "csubj:pass",
    "auxpass": "aux:pass",
    "poss": "nmod:poss",
    "relcl": "acl:relcl",
    "neg": "advmod",
    "quantmod": "advmod",
    "prt": "compound:prt",
    "npadvmod": "obl:unmarked",
    "predet": "det:predet",
    "preconj": "cc:preconj",
    "intj": "discourse",
    "attr": "xcomp",
    "acomp": "xcomp",
    "oprd": "xcomp",
    "prep": "obl",
    "agent": "obl:agent",
    "pobj": "obj",
    "pcomp": "advcl",
}
_ONLY_UNIVERSAL = {*_RENAMED.values(), "cop", "flat", "fixed"} - {"advmod", "xcomp", "advcl"}


def _named_in(node: object) -> Iterator[str]:
    if isinstance(node, Dependent):
        yield from (value.text for value in node.relations)
    if isinstance(node, Attribute):
        yield from (value.text for value in node.values if node.name == "rel")
    elif isinstance(node, tuple | list) and not isinstance(node, Value):
        yield from (name for part in node for name in _named_in(part))
    elif dataclasses.is_dataclass(node):
        yield from (name for field in dataclasses.fields(node) for name in _named_in(getattr(node, field.name)))


def wants_universal(program: Program) -> bool:
    """Whether the rules that read spaCy's tree name relations that only Universal Dependencies has."""
    named: set[str] = set()
    for placed, signature in zip(program.placed, program.signatures, strict=True):
        if "deps" in signature.requires:
            named.update(_named_in(placed.section.rules))
        elif "deps" in signature.provides:
            break
    universal, own = sorted(named & _ONLY_UNIVERSAL), sorted(named & _RENAMED.keys())
    if universal and own:
        message = f"these rules name both spaCy's {own[0]} and the universal {universal[0]}, which its tree lacks"
        warnings.warn(f'{message}: write {_RENAMED[own[0]]} for {own[0]}, or set relations="spacy"', stacklevel=2)
    return bool(universal) and not own


def to_universal(heads: list[int], relations: list[str], upos: list[str], lemmas: list[str]) -> None:
    """Changes one sentence in place. Heads count from 1, and 0 is the root."""
    words = range(len(heads))

    def promote(word: int, demoted_as: str) -> None:
        """The word takes its head's place and dependents, and the head depends on it."""
        old = heads[word] - 1
        heads[:] = [word + 1 if head == old + 1 else head for head in heads]
        heads[word], relations[word], heads[old], relations[old] = heads[old], relations[old], word + 1, demoted_as

    for word in (word for word in words if heads[word] and relations[word] in ("pobj", "pcomp")):
        is_clause, marker = relations[word] == "pcomp" and upos[word] != "ADP", heads[word] - 1
        if relations[marker] in ("prep", "dative"):
            on_noun = heads[marker] and upos[heads[marker] - 1] in ("NOUN", "PROPN", "PRON", "NUM")
            relations[marker] = ("acl" if on_noun else "advcl") if is_clause else "nmod" if on_noun else "obl"
        promote(word, "mark" if is_clause else "case")
    for word in words:
        head = heads[word] - 1
        if relations[word] in ("attr", "acomp") and head >= 0 and lemmas[head] == "be" and relations[head] != "cop":
            if any(heads[other] == head + 1 and relations[other] == "expl" for other in words):
                relations[word] = "nsubj"
            else:
                promote(word, "cop")
    for word in words:
        if relations[word] == "cc":
            later = (other for other in words[word:] if relations[other] == "conj" and heads[other] == heads[word])
            heads[word] = next(later, heads[word] - 1) + 1
    for word in words:
        if relations[word] == "conj" and heads[word] and relations[heads[word] - 1] == "conj":
            heads[word] = heads[heads[word] - 1]
        elif relations[word] == "aux" and upos[word] == "PART":
            relations[word] = "mark"
    relations[:] = [_RENAMED.get(relation, relation) for relation in relations]
