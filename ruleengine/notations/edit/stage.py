"""Runs @edit, and writes what changed back into the batch's columns."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruleengine.matching.trees.finding import near_miss
from ruleengine.matching.trees.index import RuleIndex
from ruleengine.matching.trees.nodes import Node, Sentences
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.matching.trees.search import Bindings, match
from ruleengine.model.attributes import is_carried
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.stage import Stage
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.notations.edit.editing import Edit, Editor, State
from ruleengine.notations.edit.rules import EditRule

_NO_SPACE = "SpaceAfter=No"


@dataclass(frozen=True, eq=False)
class EditStage(Stage):
    tree_rules: tuple[EditRule, ...]
    word_rules: tuple[EditRule, ...]

    @cached_property
    def _tree_index(self) -> RuleIndex:
        return RuleIndex(rule.pattern.required() for rule in self.tree_rules)

    @cached_property
    def _word_index(self) -> RuleIndex:
        return RuleIndex([rule.pattern.root.condition] for rule in self.word_rules)

    @cached_property
    def _inherit(self) -> bool:
        settings = (setting for rule in (*self.tree_rules, *self.word_rules) for setting in rule.settings())
        return any(map(TreePattern.reads_source, self.tree_patterns())) or any(
            is_carried(s.attribute) for s in settings
        )

    def tree_patterns(self) -> list[TreePattern]:
        return [rule.pattern for rule in (*self.tree_rules, *self.word_rules)]

    def rules(self) -> Iterable[Span]:
        return sorted(rule.span for rule in (*self.tree_rules, *self.word_rules))

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        sentences, edits = Sentences(batch, batch, self._inherit), list[tuple[int, Edit]]()
        for sentence in range(batch.sentence_count):
            agenda = self._tree_index.candidates(sentences.words_of(sentence))
            if not agenda and not self._word_index.candidates(sentences.words_of(sentence)):
                continue
            editor = Editor(sentences.nodes(sentence), sentences.words)
            try:
                self._edit(editor, agenda)
            except LimitError as error:
                batch.report(sentence, error.diagnostics[0])
            else:
                edits += [(batch.extent(sentence)[0] + edit.word, edit) for edit in editor.edits]
                if trace and editor.edits:
                    trace.uses.update(editor.uses)
                    _record(editor.edits, batch.words_of(sentence), sentence, trace)
            editor.close()
        _write(batch, edits)

    def _edit(self, editor: Editor, agenda: set[int]) -> None:
        waiting = sorted(agenda)
        while waiting:
            number = heapq.heappop(waiting)
            changed = [node.word for node in editor.run_tree_rule(self.tree_rules[number])]
            for later in self._tree_index.candidates(changed) - agenda:
                if later > number:
                    agenda.add(later)
                    heapq.heappush(waiting, later)
        for node, found in [(node, self._word_rule(node)) for node in editor.nodes] if self.word_rules else ():
            if found:
                editor.apply(found[0], node, found[1])

    def _word_rule(self, node: Node) -> tuple[EditRule, Bindings] | None:
        for number in heapq.merge(self._word_index.unfiled, self._word_index.filed_under(node.word)):
            if (bindings := match(self.word_rules[number].pattern, node)) is not None:
                return self.word_rules[number], bindings
        return None

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        rules, sentences = (*self.tree_rules, *self.word_rules), Sentences(batch, batch, self._inherit)
        number = [other.span for other in rules].index(rule)
        pattern = rules[number].pattern
        for sentence in range(batch.sentence_count):
            editor, spoilt = Editor(sentences.nodes(sentence), sentences.words), dict[Node, Span]()
            for earlier in self.tree_rules[:number]:
                matching = [node for node in editor.nodes if match(pattern, node) is not None]
                editor.run_tree_rule(earlier)
                spoilt |= {node: earlier.span for node in matching if match(pattern, node) is None}
            for node in editor.nodes:
                place, form = (sentence, node.place, node.place + 1), node.word.fields.form
                if not (miss := near_miss(pattern, node, sentence)):
                    first = self._word_rule(node) if number >= len(self.tree_rules) else None
                    if first and (winner := first[0].span) != rule:
                        yield NearMiss(
                            *place, 1.0, f"the rule at {winner.seen_from(rule)} takes this word first", winner
                        )
                    else:
                        yield NearMiss(*place, 0.95, f"it matches at {form}, where all is already as it would leave it")
                elif node in spoilt:
                    reason = f"it matched at {form} until the rule at {spoilt[node].seen_from(rule)} changed the tree"
                    yield NearMiss(*place, 1.0, reason, spoilt[node])
                else:
                    yield miss


def _differences(old: State, new: State) -> Iterator[tuple[str, str, str]]:
    if old.head == new.head and old.fields[:5] == new.fields[:5] and old.fields[6:] == new.fields[6:]:
        return iter([("feats", old.fields.feats, new.fields.feats)])
    before = old.values()
    return ((layer, before[layer], value) for layer, value in new.values().items() if value != before[layer])


def _record(edits: Sequence[Edit], forms: Sequence[str], sentence: int, trace: Trace) -> None:
    def shown(layer: str, value: str, state: State) -> str:
        head = forms[state.head - 1] if state.head else "ROOT"
        return f"{state.fields.rel} of {head}" if layer == "arc" else value or "_"

    rows = []
    for rule, word, old, new in edits:
        for layer, before, after in _differences(old, new):
            trace.changes.append(Change(rule, layer, sentence, word, word + 1, before, after))
            cells = forms[word], layer, shown(layer, before, old), shown(layer, after, new)
            rows.append(Row(cells, (rule,), (word,)))
    if trace.wants_figures:
        trace.figures.append(Figure("changes", sentence, "Edits", ("word", "what", "before", "after"), rows))


def _updated(column: Column[str], values: Mapping[int, str]) -> Column[str]:
    codes = column.codes.copy()
    codes[list(values)] = len(column.values) + np.arange(len(values))
    return Column.gathered(codes, [*column.values, *values.values()])


def _write(batch: Batch, edits: Iterable[tuple[int, Edit]]) -> None:
    """Each edit comes with its word's row."""
    values: dict[str, dict[int, str]] = defaultdict(dict)
    heads, spaces = {}, {}
    for row, (_, _, old, new) in edits:
        for layer, before, value in _differences(old, new):
            if layer == "misc" and (_NO_SPACE in value.split("|")) != (_NO_SPACE in before.split("|")):
                spaces[row] = _NO_SPACE in value.split("|")
            if layer == "arc":
                heads[row], values["rel"][row] = new.head, new.fields.rel
            else:
                values[layer][row] = value
    for name, changed in values.items():
        batch.columns[name] = _updated(batch.column(name), changed)
    if heads:
        batch.numbers["head"] = batch.number("head").copy()
        batch.numbers["head"][list(heads)] = list(heads.values())
    if spaces:
        batch.numbers["joined"] = batch.number("joined").copy()
        batch.numbers["joined"][list(spaces)] = list(spaces.values())
