"""Learning a dependency parser from a treebank."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ruleengine.learning.parser.features import Features
from ruleengine.learning.parser.graph import MAX_VOTES, learn_graph_parser
from ruleengine.learning.parser.ordered import learn_list
from ruleengine.learning.parser.templates import templates_for
from ruleengine.learning.parser.treebank import Treebank, check_heads
from ruleengine.learning.parser.votes import PASSES, learn_votes
from ruleengine.learning.parser.writing import section_text
from ruleengine.learning.progress import Progress, silent
from ruleengine.learning.weights import Bulk
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.notations.malt.slots import COUNTS

MAX_RULES = 37_000


def learn_parser(
    corpus: Batch,
    method: str = "votes",
    columns: Collection[str] = ("upos", "xpos"),
    max_rules: int | None = None,
    progress: Progress = silent,
    bulk: Bulk | None = None,
    leaf: str | None = None,
    features: Sequence[str] = (),
    passes: Sequence[int] = PASSES,
) -> str:
    """Rules that read the words, those of the `columns` that the corpus has, and these `features`.

    Votes are learned for a section whose `never` rules keep words with the UPOS `leaf` from being heads.
    """
    check_heads(corpus)
    present = [name for name in columns if corpus.attribute(name).test(bool).any()]
    if not present:
        hint = "learn from a tagged treebank, or name rules that tag it with --tagger"
        raise InputError(Diagnostic(Span(""), "missing-layer", f"the corpus has no {' or '.join(columns)} tags", hint))
    if method in ("mst", "eisner"):
        return learn_graph_parser(corpus, present, method, max_rules or MAX_VOTES, bulk or Bulk(), progress)
    max_rules = max_rules or MAX_RULES
    templates, labelling = templates_for(present, features)
    attributes = sorted({slot.attribute for template in templates for slot in template} - {"rel", *COUNTS})
    candidates = Features(Treebank.of(corpus, attributes), templates)
    vocabularies = candidates.treebank.vocabularies
    if method == "list":
        return section_text(vocabularies, learn_list(candidates, max_rules, progress), by_vote=False)
    leaves = corpus.attribute("upos").test(lambda tag: tag == leaf)
    return section_text(
        vocabularies, learn_votes(candidates, labelling, max_rules, leaves, passes, progress), by_vote=True
    )
