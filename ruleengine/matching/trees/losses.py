"""The notice that a translation has lost content words."""

from __future__ import annotations

from collections.abc import Iterable

from ruleengine.matching.conditions import Condition, leaves
from ruleengine.matching.trees.nodes import Node, forms
from ruleengine.matching.trees.words import LEXICAL, TRANSLATED
from ruleengine.model.diagnostics import Diagnostic, Span

# Universal, Penn and CLAWS tags. A word with any other tag, or with none, counts as a content word.
_FUNCTION_TAGS = frozenset(
    "ADP AUX CCONJ CONJ DET INTJ PART PREP PRON PUNCT SCONJ CC DT EX IN MD PDT POS PRP PRP$ RP TO UH WDT WP WP$ "  # noqa: SIM905
    "AT0 CJC CJS CJT DPS DT0 PNP PRF TO0 VM0 XX0".split()
)


def is_content(node: Node) -> bool:
    fields = node.word.fields
    tag = fields.upos or fields.xpos
    if not tag and fields.rel in ("fixed", "dep") and node.word[TRANSLATED]:
        return False  # A rule added it; no word of the source stands behind it.
    return tag not in _FUNCTION_TAGS and any(map(str.isalnum, fields.form))


def unnamed_content(nodes: Iterable[Node], tests: Iterable[Condition]) -> list[Node]:
    """The content words that none of a rule's tests spells out. To delete one that it does is what the rule is for."""
    found = list(filter(is_content, nodes))
    spelt = [leaf for test in tests for leaf in leaves(test) if leaf.attribute in LEXICAL] if found else []
    return [node for node in found if not any(leaf.holds(node.word.value) for leaf in spelt)]


def loss(rule: Span, words: Iterable[Node]) -> Diagnostic:
    lost = forms(sorted(words, key=lambda node: node.source))
    message = f'the translation loses "{lost}": the rule at {rule.file}:{rule.line} deletes it'
    return Diagnostic(Span(""), "lost-words", message, severity="notice")
