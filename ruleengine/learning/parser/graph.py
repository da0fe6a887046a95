"""Learns @arcs by the structured perceptron, and then the relations of its arcs as @weights.

McDonald, Lerman and Pereira (2006), "Multilingual dependency analysis with a two-stage discriminative parser".
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

import numpy as np

from ruleengine.algorithms.linear.reading import ARC_EDGES, BatchFeatures, Words
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_batch
from ruleengine.kernels.linear import arc_scores
from ruleengine.kernels.perceptron import UNIT, Perceptron
from ruleengine.learning.parser.treebank import check_heads
from ruleengine.learning.progress import Progress, silent, tracked
from ruleengine.learning.weights import Bulk, Training, WeightedRule, learn_weights
from ruleengine.learning.weights.training import rules_from, templates_for, train
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Error
from ruleengine.model.limits import limit
from ruleengine.notations.arcs.graph import ANY, DEP, FIRST_LABELS, heaviest_tree, without_forbidden
from ruleengine.notations.arcs.notation import place_of
from ruleengine.notations.arcs.stage import ArcsStage

MAX_VOTES = 120_000

# h and d are the head and the dependent, - and + the words beside them, and b any word between.
_ARCS = """
h.upos d.upos
h.upos d.upos direction range
h.xpos d.xpos direction
h.xpos d.xpos direction range
h.lower direction
h.lower direction range
h.xpos direction range
d.lower direction range
d.xpos direction range
h.lower d.upos direction
h.lower d.xpos direction range
h.upos d.lower direction
h.xpos d.lower direction range
h.lower d.lower direction
h.suffix2 d.suffix2 direction h.upos d.upos
h.shape d.shape direction range
h.upos d.upos b.upos direction
h.upos d.upos b.upos direction range
h.xpos d.xpos b.xpos direction
h.upos d.upos b.lower direction
h.upos d.lower b.upos direction
h.upos h+.upos d-.upos d.upos direction
h-.upos h.upos d-.upos d.upos direction
h.upos h+.upos d.upos d+.upos direction
h-.upos h.upos d.upos d+.upos direction
h.upos h+.upos d-.upos d.upos direction range
h-.upos h.upos d.upos d+.upos direction range
h-.xpos h.xpos d.upos direction
h.xpos h+.xpos d.upos direction
h.upos d-.xpos d.xpos direction
h.upos d.xpos d+.xpos direction
h-.upos h.upos d.upos direction range
h.upos h+.upos d.upos direction range
h.upos d-.upos d.upos direction range
h.upos d.upos d+.upos direction range
h.upos d-.lower d.upos direction
h.upos d--.lower d-.upos d.upos direction
h.upos d.upos d+.lower direction
h-.lower h.upos d.upos direction
h.upos h+.lower d.upos direction
h.lower d-.lower d.upos direction
h.lower d--.lower d.upos direction
h-.lower h.upos d-.lower d.upos direction
h-.upos h.upos d.lower direction
h.upos d.lower d+.upos direction
h.upos d--.upos d-.upos d.upos direction
h.upos d.upos d+.upos d++.upos direction
h--.upos h-.upos h.upos d.upos direction
h.upos h+.upos h++.upos d.upos direction
"""

_RELATIONS = """
lower[0]
suffix3[0]
xpos[0] direction
lower[0] head.upos direction
upos[0] head.upos direction range
xpos[0] head.xpos direction
upos[0] head.lower direction
lower[0] head.lower
upos[0] head.upos head.head.upos direction
upos[-1] upos[0] head.upos direction
upos[0] upos[1] head.upos direction
lower[-1] upos[0] direction
lower[1] upos[0] direction
lower[0] xpos[1]
shape[0] head.shape direction
deps.lower upos[0] head.upos
deps.xpos upos[0] head.upos direction
deps.lower head.lower
deps.lower upos[0] head.xpos direction
"""


def _spelt_out(lines: str, columns: Collection[str]) -> list[str]:
    """One column of tags stands in for a missing other."""
    for name in {"upos", "xpos"}.difference(columns):
        lines = lines.replace(name, min(columns))
    return lines.strip().splitlines()


def _arc_templates(columns: Collection[str]) -> list[str]:
    def name(short: str) -> str:
        start, dot, attribute = short.partition(".")
        steps = "".join(".before" if sign == "-" else ".after" for sign in start[1:])
        return {"h": "head", "d": "dep", "b": "between"}[start[0]] + f"{steps}.{attribute}" if dot else short

    return [" ".join(map(name, line.split())) for line in _spelt_out(_ARCS, columns)]


def _one_round(
    corpus: Batch,
    features: BatchFeatures,
    perceptron: Perceptron,
    scores: Ints,
    sentences: Sequence[int],
    projective: bool,
    margin: int,
    labels_of: Callable[[int, int], Sequence[int]],
) -> None:
    """Where the heaviest tree is wrong, moves weight from its arcs to the right ones.

    Each wrong arc starts with the `margin`. `labels_of` gives the labels to update from the word (-1 for a wrong arc)
    and the arc's heaviest relation.
    """
    gold_heads = corpus.number("head")
    for sentence in sentences:
        first, end = corpus.extent(sentence)
        gold = np.append(0, gold_heads[first:end])
        weights, relations = arc_scores(features.kernel, perceptron, scores, first, end)
        weights[gold, np.arange(len(gold))] -= margin
        heads = heaviest_tree(without_forbidden(weights, relations), projective)[0]
        perceptron.next_example(0)
        for word in np.flatnonzero(heads != gold).tolist():
            for head, sign in ((int(gold[word]), 1.0), (int(heads[word]), -1.0)):
                count = features.kernel.read_arc(first, end, first + word - 1, first + head - 1 if head else -1)
                for label in labels_of(first + word - 1 if sign > 0 else -1, abs(int(relations[head, word]))):
                    perceptron.update(count, label, sign)


def _parsable(corpus: Batch) -> Ints:
    return np.flatnonzero((corpus.lengths > 1) & (corpus.lengths <= limit("chart-words")))


def _learn_arcs(
    corpus: Batch, columns: Collection[str], projective: bool, most_votes: int, progress: Progress
) -> list[WeightedRule]:
    """Rules that weigh arcs whatever their relation."""
    words, training = Words.of(corpus, ARC_EDGES), Training(rounds=8, most_votes=most_votes, dropout=0, rate=0.05)
    templates = templates_for(_arc_templates(columns), lambda name: place_of(name)[0], words)
    features, scores = BatchFeatures(templates, words), np.zeros(len(FIRST_LABELS), np.int64)
    perceptron, random = training.perceptron(features.keys, scores), np.random.default_rng(0)

    def one_round() -> None:
        order = random.permutation(_parsable(corpus)).tolist()
        _one_round(corpus, features, perceptron, scores, order, projective, UNIT, lambda *_: (ANY,))

    return list(rules_from(templates, FIRST_LABELS, train(perceptron, one_round, training, "Weighing arcs", progress)))


def learn_graph_parser(
    corpus: Batch, columns: Collection[str], decode: str, most_votes: int, bulk: Bulk, progress: Progress = silent
) -> str:
    """An @arcs section that finds the tree, and a @weights section that names its arcs."""
    arcs = _learn_arcs(corpus, columns, decode == "eisner", most_votes - most_votes // 4, progress)
    gold, options = corpus.attribute("rel").map(lambda relation: "_".join(relation.split()) or "dep"), {"column": "rel"}
    training = Training(rounds=6, most_votes=most_votes // 4)
    relations = learn_weights(corpus, gold, _spelt_out(_RELATIONS, columns), options, training, progress)
    return f"{bulk.section(arcs, {'decode': decode}, 'arcs', 'arcs')}\n{bulk.section(relations, options, 'relations')}"


def reestimate_arcs(program: Program, corpus: Batch, rounds: int, progress: Progress = silent) -> str:
    """The main file, with its last @arcs trained further by the plain perceptron, on the sentences in their order."""
    own = [at for at, placed in enumerate(program.placed) if placed.raw.span.file == program.main.name]
    at = max((at for at in own if isinstance(program.placed[at].stage, ArcsStage)), default=None)
    if at is None or not isinstance(stage := program.placed[at].stage, ArcsStage):
        raise Error(
            f"--reestimate needs a file with an @arcs or @malt section of its own, and {program.main.name} has none"
        )
    check_heads(corpus)
    section, model = program.placed[at].parse(), stage.model
    if section.table:
        raise Error("--reestimate changes the weights in a section's own lines, and this @arcs has a table")
    tagged = run_batch(program.first(at), corpus.copy())
    features, scores = (
        BatchFeatures(model.templates, Words.of(tagged, ARC_EDGES)),
        np.zeros(len(model.labels), np.int64),
    )
    perceptron, keys = Perceptron(features.keys, scores), model.rule_keys.repeat(np.diff(model.votes.bounds))
    perceptron.load(keys, model.votes.labels, model.votes.weights, np.zeros(len(keys)))
    relations = corpus.attribute("rel").encode({label: number for number, label in enumerate(model.labels)}, -1)

    def labels_of(word: int, heaviest: int) -> tuple[int, int]:
        return ANY, int(relations[word]) if word >= 0 and relations[word] >= DEP else heaviest

    def weights() -> dict[tuple[int, int], float]:
        perceptron.restart_average()
        found = [array.tolist() for array in perceptron.averaged()[:3]]
        return {(key, label): weight for key, label, weight in zip(*found, strict=True)}

    before = weights()
    for _ in tracked(range(rounds), "Weighing arcs", progress):
        _one_round(corpus, features, perceptron, scores, _parsable(corpus).tolist(), stage.projective, 0, labels_of)
    changes = {pair: weight - before[pair] for pair, weight in weights().items()}
    lines = program.sources[program.main.name].text.split("\n")
    votes = [vote for rule in section.rules for vote in rule.votes]
    for vote, pair in reversed(
        list(zip(votes, zip(keys.tolist(), model.votes.labels.tolist(), strict=True), strict=True))
    ):
        if change := changes.pop(pair, 0):
            line, end = lines[vote.span.end_line - 1], vote.span.end_column - 1
            start = vote.label.span.end_column - 1 if vote.label.span.end_line == vote.span.end_line else 0
            lines[vote.span.end_line - 1] = f"{line[:start]} {(vote.weight or 0) + change:.10g}{line[end:]}"
    return "\n".join(lines)
