"""Where a rule or entry of @transfer came close."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.matching.trees.finding import near_miss
from ruleengine.matching.trees.nodes import Node, Sentences, translation_of
from ruleengine.matching.trees.order import harvest, plant
from ruleengine.matching.trees.search import match
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import NearMiss
from ruleengine.notations.transfer.rules import TransferRules
from ruleengine.notations.transfer.work import Work


def near_misses(stage: TransferRules, rule: Span, batch: Batch) -> Iterator[NearMiss]:
    sentences = Sentences(translation_of(batch), batch, stage.inherit, stage.once)
    work = Work(stage, sentences.words)
    number = next((at for at, other in enumerate(stage.tree_rules) if other.span == rule), len(stage.tree_rules))
    for sentence in range(batch.sentence_count):
        nodes = sentences.nodes(sentence)
        top = plant(nodes)
        if number < len(stage.tree_rules):
            yield from _tree_misses(stage, number, work, top, sentence)
            continue
        work.rebuild(top, set(range(number)), None, len(nodes))
        yield from filter(None, (_word_miss(stage, rule, work, node, sentence) for node in harvest(top)))


def _tree_misses(stage: TransferRules, number: int, work: Work, top: Node, sentence: int) -> Iterator[NearMiss]:
    pattern, rule = stage.tree_rules[number].pattern, stage.tree_rules[number].span

    def matched() -> set[Node]:
        return {node for node in harvest(top) if match(pattern, node) is not None}

    spoilt: dict[Node, Span] = {}
    matching = matched()
    for earlier in stage.tree_rules[:number]:
        if work.run_rule(earlier, top, None, len(harvest(top))) is not None:
            before, matching = matching, matched()
            spoilt |= dict.fromkeys(before - matching, earlier.span)
    for node, winner in spoilt.items():
        reason = f"it matched at {node.word.fields.form} until the rule at {winner.seen_from(rule)} changed the tree"
        yield NearMiss(sentence, node.source, node.source + 1, 1.0, reason, winner)
    yield from filter(None, (near_miss(pattern, node, sentence) for node in harvest(top)))


def _word_miss(stage: TransferRules, rule: Span, work: Work, node: Node, sentence: int) -> NearMiss | None:
    word, place = node.word, (sentence, node.source, node.source + 1)
    for row in stage.glossary.spans.rows_of(rule):
        spellings, source = (word["word"], word["lemma"]), stage.glossary.sources[row]
        if source.lower() not in (word.value("lower"), word.value("lemma").lower()):
            return NearMiss(*place, 0.0, f"{word.fields.form} is not {source}")
        if row not in stage.glossary.fitting(spellings, word):
            unmet = stage.glossary.unmet(row, word)
            cause = "a rule wrote it" if word.fields.sealed else f"it lacks {unmet}" if unmet else "its case differs"
            return NearMiss(*place, 0.8, f"the word is {source}, but {cause}")
    for other in stage.word_rules:
        if other.span == rule and (miss := near_miss(other.pattern, node, sentence)):
            return miss
    choice = work.choice(node)
    if choice is None:
        return NearMiss(*place, 0.9, f"{word.fields.form} has another {stage.choose}, and is not spelt as the entry")
    if choice.span == rule:
        return None
    if any(rival.span == rule for rival in choice.rivals):
        return NearMiss(*place, 0.9, "the entry fits, and it is for the language model to prefer it")
    return NearMiss(*place, 1.0, f"the rule at {choice.span.seen_from(rule)} takes this word first", choice.span)
