"""Rebuilds the learned files of the pack `en`: `python -m ruleengine.learning.english TRAINING_SET... FOLDER`."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from ruleengine.files.resources import packs_folder
from ruleengine.files.writing import write_text
from ruleengine.formats.reading import Input, read_batches
from ruleengine.learning.clauses import with_bare_clauses
from ruleengine.learning.header import size_of
from ruleengine.learning.kept import written_end
from ruleengine.learning.parser import learn_parser
from ruleengine.learning.stems import stem_table
from ruleengine.learning.tagger.memm import Settings, TaggerLearner
from ruleengine.learning.tagger.wordlist import wordnet_tags
from ruleengine.learning.weights import Bulk
from ruleengine.model.diagnostics import Error
from ruleengine.model.slicing import concatenate
from ruleengine.notations.weights.tasks import BOTH_TAGS

_CREDIT = (
    "// Learned from treebanks under CC BY-SA 4.0 and CC BY 4.0: see pack.yaml. `make en` writes this file again.\n"
)
_PARSER_RULES = 42_000
_PASSES = (1, 7, 1, 1, 3)  # Twice as many gain 0.4 LAS on EWT dev, and lose 0.3 on GUM dev.


def _announce(task: str, done: int, total: int | None) -> None:
    if not done:
        print(task, file=sys.stderr)


def rebuild(training_set: str, pack: Path, further_sets: Sequence[str] = ()) -> None:
    """The folder must hold the pack's written files. None of it changes until all has been learned.

    Stems come from the first set alone, since treebanks differ in their lemmas.
    """
    paths = [training_set, *further_sets]
    corpora = [concatenate(list(read_batches(Input(path, format="conllu")))) for path in paths]
    words, corpus = stem_table(corpora[0], pack / "morphology.rules"), concatenate(corpora)
    bulk = Bulk("tagger.", ".tsv.gz")
    extended, is_real = with_bare_clauses(corpus)
    dictionary = wordnet_tags(packs_folder() / "wordnet" / "synsets.tsv.gz")
    learner = TaggerLearner(extended, BOTH_TAGS, Settings(after_hmm=True), _announce, dictionary, is_real)
    tagger = learner.text(bulk)
    # The parser learns on tags that are as often wrong as those that it will be given.
    parser = learn_parser(learner.retagged(), max_rules=_PARSER_RULES, progress=_announce, leaf="PUNCT", passes=_PASSES)
    heading = f"{_CREDIT}// Corpus: {size_of(corpus)}\n\n"
    files = {
        "words.tsv": words,
        "tagger.rules": f'{heading}@include "tokens.rules"\n\n{tagger}{written_end(pack / "tagger.rules")}',
        "parser.rules": f"{heading}{parser}{written_end(pack / 'parser.rules')}",
    }
    for name, text in (files | bulk.tables).items():
        write_text(pack / name, text, inputs=paths)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    try:
        rebuild(sys.argv[1], Path(sys.argv[-1]), sys.argv[2:-1])
    except Error as error:
        sys.exit(str(error))
