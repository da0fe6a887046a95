"""Rebuilds the learned files of the pack `en`: `python -m ruleengine.learning.english TRAINING_SET FOLDER`."""

from __future__ import annotations

import sys
from pathlib import Path

from ruleengine.files.writing import write_text
from ruleengine.formats.reading import Input, read_batches
from ruleengine.learning.header import header
from ruleengine.learning.parser import learn_parser
from ruleengine.learning.stems import stem_table
from ruleengine.learning.tagger.taggers import Settings, learn_tagger_with_tags
from ruleengine.model.diagnostics import Error
from ruleengine.model.slicing import concatenate

_CREDIT = "// From the English Web Treebank, CC BY-SA 4.0: see pack.yaml. `make en` writes this file again.\n"
_WRITTEN = "\n// Written, not learned:"


def _written_end(path: Path) -> str:
    """What a person added below the learned rules. A `never` cannot be included: it belongs inside its section."""
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return "".join(text.partition(_WRITTEN)[1:])


def _announce(task: str, done: int, total: int | None) -> None:
    if not done:
        print(task, file=sys.stderr)


def rebuild(training_set: str, pack: Path) -> None:
    """The folder must hold the pack's written files. None of it changes until all has been learned."""
    corpus = concatenate(list(read_batches(Input(training_set, format="conllu"))))
    words = stem_table(corpus, pack / "morphology.rules")
    # The parser learns on tags that are as often wrong as those that it will be given.
    tagger, retagged = learn_tagger_with_tags(corpus, _announce)
    parser = learn_parser(retagged, progress=_announce)
    of_tagger = header("tagger", [training_set], corpus, {"method": "both", "min-gain": Settings().least_gain})
    of_parser = header("parser", [training_set], corpus, {"method": "votes", "jackknife": True})
    files = {
        "words.tsv": words,
        "tagger.rules": f'{_CREDIT}{of_tagger}@include "tokens.rules"\n\n{tagger}',
        "parser.rules": f"{_CREDIT}{of_parser}{parser}",
    }
    for name, text in files.items():
        write_text(pack / name, text + _written_end(pack / name), inputs=[training_set])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        rebuild(sys.argv[1], Path(sys.argv[2]))
    except Error as error:
        sys.exit(str(error))
