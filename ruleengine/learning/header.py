"""The comment at the top of a learned file, which says how to make it again."""

from __future__ import annotations

import hashlib
import shlex
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from ruleengine.model.batch import Batch


def command_line(learner: str, files: Sequence[str], settings: Mapping[str, object]) -> str:
    """`settings` are options by name, without their dashes. None and False are left out, and True stands alone.

    There is no date, and paths lose their folders, so that equal runs give equal text.
    """
    words = ["ruleengine", "learn", learner, *(PurePath(file).name for file in files)]
    for name, value in settings.items():
        if value is not None and value is not False:
            words += [f"--{name}"] if value is True else [f"--{name}", _shown(value)]
    return " ".join(shlex.join(words).split())


def header(learner: str, files: Sequence[str], corpus: Batch, settings: Mapping[str, object]) -> str:
    return f"// Learned by: {command_line(learner, files, settings)}\n// Corpus: {size_of(corpus)}\n\n"


def size_of(corpus: Batch) -> str:
    return f"{corpus.sentence_count:,} sentences, {len(corpus):,} words, fingerprint {_fingerprint(corpus)}"


def _shown(value: object) -> str:
    return value.name if isinstance(value, PurePath) else str(value)


def _fingerprint(corpus: Batch) -> str:
    """Of the words and their annotation, so it is the same however the files are encoded or compressed."""
    columns = [corpus.attribute(name).tolist() for name in ("word", "upos", "xpos", "rel")]
    phrases = corpus.phrases
    numbers = [array.tolist() for array in (corpus.bounds, corpus.number("head"), phrases.start, phrases.end)]
    digest = hashlib.sha256()
    for part in (*columns, phrases.label.tolist(), *numbers):
        digest.update("\n".join(map(str, part)).encode("utf-8", "backslashreplace") + b"\0")
    return digest.hexdigest()[:12]
