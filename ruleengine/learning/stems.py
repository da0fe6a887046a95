"""Derives the table of an English morphology from a treebank: its stems, and the words that the rules get wrong."""

from __future__ import annotations

import csv
import io
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_batch
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.features import parse_features
from ruleengine.model.typography import straight
from ruleengine.notations.morphemes.stage import MorphemesStage
from ruleengine.syntax.quoting import spelled

TABLE = "words.tsv"

# For each kind of stem: its category, its usual UPOS, and its Penn tags.
_CLASSES = (
    ("noun[upos=NOUN]>number", "NOUN", ("NN", "NNS")),
    ("name[upos=PROPN]>naming", "PROPN", ("NNP", "NNPS")),
    ("verb[upos=VERB]>tense", "VERB", ("VB", "VBP", "VBZ", "VBD", "VBN", "VBG")),
    ("adj[upos=ADJ]>degree", "ADJ", ("JJ", "JJR", "JJS")),
    ("adv[upos=ADV]>manner", "ADV", ("RB",)),
)
_CATEGORY_OF = {tag: category for category, _, tags in _CLASSES for tag in tags}
_SHORT_SYLLABLE = re.compile(r"(?:.*-|out|over|re|un|under|up)?(?:[^aeiou]*|s?qu)[aeiou][bdgklmnprtvz]")
_AUXILIARIES = ("be", "have", "do")
# A misspelling or a stray verb form would be generated beside the right one, so only common ones are kept.
_LEAST_IRREGULAR = 3
# lemmas.rules spells these out where they stand in a date.
_ALSO_NAMES = ("Jan", "Mar", "Sat", "Wed")


class _Word(NamedTuple):
    form: str
    xpos: str
    upos: str
    lemma: str
    feats: str


def stem_table(corpus: Batch, rules: str | os.PathLike[str]) -> str:
    """The text of the table that the rules name. The table that is there now plays no part."""
    counts = Counter(map(_Word, *(corpus.column(name).map(straight).tolist() for name in _Word._fields)))
    usual = [word for word in _usual(counts) if not _is_local_sense(word, counts)]
    stems = _without_known(_stems(counts), rules, {word.form.lower() for word in counts})
    whole: dict[tuple[str, str], None] = {}
    # Words in lower case come first, since they also settle many that begin with a capital.
    for words in ([word for word in usual if word.form == word.form.lower()], usual):
        found = zip(words, *_analysed(words, rules, _table([*whole, *stems])), strict=True)
        whole |= dict.fromkeys(_row(word) for word, lemma, feats in found if _is_needed(word, lemma, feats, counts))
    return _table([*whole, *stems])


def _usual(counts: Counter[_Word]) -> Iterator[_Word]:
    """For each form and tag, the commonest lemma with its commonest features."""
    readings: dict[tuple[str, str], list[_Word]] = defaultdict(list)
    lemmas: Counter[tuple[str, str, str]] = Counter()
    for word, count in counts.most_common():
        if word.lemma:
            readings[word.form, word.xpos].append(word)
            lemmas[word.form, word.xpos, word.lemma] += count
    return (max(words, key=lambda word: lemmas[word.form, word.xpos, word.lemma]) for words in readings.values())


def _is_local_sense(word: _Word, counts: Counter[_Word]) -> bool:
    """Whether the lemma spells out what a short form meant in this corpus alone, as `benefit` does for `b`."""
    form = word.form.lower().rstrip(".")
    if word.form == word.lemma or (len(form) > 1 and form == word.lemma.lower().rstrip(".")):
        return False
    if word.xpos in ("GW", "AFX"):  # the first part of a word that was typed in two
        return True
    is_content = word.xpos.startswith(("NN", "CD"))
    is_rare_short_form = counts[word] == 1 and len(form) <= 2 and ("Abbr" in word.feats or "Typo" in word.feats)
    return is_rare_short_form or (is_content and (len(form) == 1 or word.form in _ALSO_NAMES))


def _stems(counts: Counter[_Word]) -> list[tuple[str, str]]:
    """Each lemma in each of its classes, the commonest first. A name that occurs once is left to be guessed."""
    stems: Counter[tuple[str, str]] = Counter()
    doubling: dict[tuple[str, str], set[bool]] = defaultdict(set)
    for word, count in counts.items():
        if (
            word.xpos in _CATEGORY_OF
            and len(word.lemma) > 1
            and word.lemma[0].isalpha()
            and word.lemma not in _AUXILIARIES
        ):
            stems[word.lemma, _CATEGORY_OF[word.xpos]] += count
            doubling[word.lemma, _CATEGORY_OF[word.xpos]].update(_shows_doubling(word))
    return [
        (lemma, category.replace("]", ", +Double]") if doubles else category)
        for (lemma, category), count in stems.most_common()
        if count > 1 or not category.startswith("name")
        for doubles in sorted(doubling[lemma, category] or {_should_double(lemma, category)})
    ]


def _shows_doubling(word: _Word) -> Iterator[bool]:
    """Whether the word doubles its stem's last letter, if it has an ending that would tell."""
    for doubles in (False, True) if "Typo" not in word.feats else ():
        if word.form.lower().removeprefix(word.lemma + word.lemma[-1] * doubles) in ("ed", "ing", "er", "est"):
            yield doubles


def _should_double(lemma: str, category: str) -> bool:
    return category.startswith(("verb", "adj")) and _SHORT_SYLLABLE.fullmatch(lemma) is not None


def _is_needed(word: _Word, lemma: str, feats: str, counts: Counter[_Word]) -> bool:
    """A verb's person, number and voice depend on its sentence, so only other words are listed for their features."""
    if word.xpos not in _CATEGORY_OF:
        # A function word is listed even if it would be its own lemma, so that `Beneath` finds `beneath`.
        is_listed = (lemma, feats) != (word.lemma, word.feats) or (word.xpos in ("IN", "CC") and word.form.islower())
        return is_listed and (counts[word] > 1 or lemma != word.lemma)
    doubtful = "Typo" in word.feats or word.xpos.startswith("V")
    if doubtful and counts[word] < _LEAST_IRREGULAR and word.lemma not in _AUXILIARIES:
        return False
    return lemma != word.lemma or (feats != word.feats and counts[word] > 1 and not word.xpos.startswith("V"))


def _row(word: _Word) -> tuple[str, str]:
    features = {"xpos": word.xpos, "upos": word.upos, **parse_features(word.feats)}
    if word.lemma != word.form:
        features["lemma"] = word.lemma
    return word.form, "word[" + ", ".join(f"{spelled(name)}={spelled(value)}" for name, value in features.items()) + "]"


def _table(rows: Iterable[tuple[str, str]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    # A row that begins like a comment would be taken for one.
    writer.writerows([("form", "category"), *(row for row in rows if not row[0].startswith(("#", "//")))])
    return text.getvalue()


def _loaded(rules: str | os.PathLike[str], table: str) -> Program:
    path = os.path.abspath(rules)
    return load_program(path, Files({os.path.join(os.path.dirname(path), TABLE): table})).checked()


def _without_known(
    stems: list[tuple[str, str]], rules: str | os.PathLike[str], forms: set[str]
) -> list[tuple[str, str]]:
    """Leaves out what the rules list, and prefixed verbs such as forgive unless the corpus shows them to be regular."""
    stage = _loaded(rules, _table([])).stages[-1]
    assert isinstance(stage, MorphemesStage)

    def is_known(lemma: str, kind: str) -> bool:
        words = [word for word in stage.morphology.exact(lemma) if word.reading.category == kind]
        sizes = [
            sum(bool(morph.form) for morph in word.morphs) for word in words if stage.morphology.lemma(word) == lemma
        ]
        return 1 in sizes or bool(sizes and kind == "verb" and lemma.removesuffix("e") + "ed" not in forms)

    return [(lemma, category) for lemma, category in stems if not is_known(lemma, category.partition("[")[0])]


def _analysed(words: list[_Word], rules: str | os.PathLike[str], table: str) -> tuple[list[str], list[str]]:
    """The lemmas and features that the rules give with this table."""
    batch = Batch.of_words([[word.form] for word in words])
    batch.columns |= {"xpos": Column.of(word.xpos for word in words), "upos": Column.of(word.upos for word in words)}
    batch = run_batch(_loaded(rules, table), batch)
    return batch.column("lemma").tolist(), batch.column("feats").tolist()
