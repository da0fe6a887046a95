"""What the stages that translate have in common."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ruleengine.matching.resolver import Resolver
from ruleengine.matching.trees.nodes import Node, forms, untranslated_in
from ruleengine.matching.trees.words import TRANSLATED
from ruleengine.matching.trees.writing import Output
from ruleengine.model.batch import Batch
from ruleengine.model.change import REARRANGED
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Signature, Stage
from ruleengine.model.trace import Change, Figure, Row, Trace

UNTRANSLATED = "words untranslated"
NO_CAPITAL = "no capital"  # in a translation's `given`

CAPITALIZE = "whether the translation begins with a capital if the source did"
ONCE = "whether tests of the word itself pass over words that any rule has already written"


@dataclass(frozen=True, eq=False)
class TranslationStage(Stage):
    capitalize: bool

    def finish(self, batch: Batch, layer: Batch, trace: Trace | None) -> None:
        """Makes the layer the batch's translation. The count of untranslated words replaces any earlier one."""
        if not self.capitalize:
            layer.given |= {NO_CAPITAL}
        batch.translation = layer
        if not trace and (count := untranslated_in(layer)) is not None:
            batch.tally[UNTRANSLATED] = count
            return
        words = layer.attribute("word")
        passed = words.test(lambda word: any(map(str.isalpha, word))) & ~layer.attribute(TRANSLATED).equals("yes")
        batch.tally[UNTRANSLATED] = int(passed.sum())
        if trace:
            trace.untranslated = Counter(words.take(passed).tolist())


def translation_signature(
    resolver: Resolver,
    above: Iterable[Signature],
    outputs: Iterable[Output],
    assigned: Iterable[tuple[str, str]] = (),
    needs_tree: bool = False,
) -> Signature:
    """`assigned` holds attributes and values beyond those of the outputs."""
    values: dict[str, set[str]] = defaultdict(set, {TRANSLATED: {"yes"}, "rel": {"dep", "fixed"}})
    copied = set()
    for name, value, is_variable in (
        *(setting for output in outputs for setting in output.settings),
        *((*pair, False) for pair in assigned),
    ):
        for attribute in ("xpos", "upos") if name == "tag" else () if name in ("word", "lemma") else (name,):
            values[attribute].add(value)
            if is_variable:
                copied.add(attribute)
    listed = {name: None if name in copied else frozenset(found - {""}) for name, found in values.items()}
    signature = resolver.signature("text", ["deps"] * needs_tree, ["translation"], listed)
    if not any("translation" in earlier.provides for earlier in above):
        return signature
    # An earlier section may have written tags and lemmas that the source lacks.
    return replace(signature, requires=signature.requires & {"deps", "stem"}, expected_tags=frozenset())


class Account:
    """A traced stage's record of one sentence."""

    def __init__(self, trace: Trace, sentence: int) -> None:
        self.trace, self.sentence = trace, sentence
        self._changes: list[Change] = []
        self._rows: list[Row] = []

    def record(
        self, rule: Span, old: str, new: Sequence[Node], sources: Sequence[int], *pictures: str, writes: bool
    ) -> None:
        """`pictures` show the part before and after, where the words alone would not.

        `writes` is whether the rule spelt these words, and did not only move them or set their features.
        """
        words, note = tuple(sorted(set(sources))), "" if writes else REARRANGED
        self._changes.append(Change(rule, "translation", self.sentence, words[0], words[-1] + 1, old, forms(new), note))
        self.trace.uses[rule] += 1
        if self.trace.wants_figures:
            self._rows.append(Row(pictures or (old, forms(new) or "ε"), (rule,), words))

    def wrote(self, rule: Span, old: str, word: Node) -> None:
        """One word that a rule spelt within a larger tree."""
        place = self.sentence, word.source, word.source + 1
        self._changes.append(Change(rule, "translation", *place, old, word.word.fields.form))

    def close(self, title: str) -> None:
        self.trace.changes += self._changes
        if self._rows:
            self.trace.figures.append(Figure("rewrites", self.sentence, title, ("before", "after"), self._rows))
