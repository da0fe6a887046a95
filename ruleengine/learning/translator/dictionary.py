"""A first dictionary for @transfer: what each word was most often linked to."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from ruleengine.algorithms.alignment import words
from ruleengine.algorithms.alignment.grids import Links, Side
from ruleengine.learning.aligning import aligned
from ruleengine.learning.progress import Progress
from ruleengine.learning.translator.extraction import cell
from ruleengine.learning.translator.surface import truecased
from ruleengine.model.batch import Batch
from ruleengine.syntax.quoting import quote

_LONGEST = 4


def _headwords(batch: Batch, other: Batch) -> Side:
    """Lemmas, where the rules gave any."""
    return Side(batch.column("lemma").otherwise(truecased(batch, other).words), batch.bounds)


def _own_runs(links: Links) -> Iterator[tuple[int, int, int]]:
    """Each source word whose links lead to a short run of words that have no others, with that run."""
    sources, firsts, sizes = np.unique(links.sources, return_index=True, return_counts=True)
    if not len(sources):
        return iter(())
    starts, ends = links.targets[firsts], links.targets[firsts + sizes - 1] + 1
    alone = np.maximum.reduceat(np.bincount(links.targets)[links.targets], firsts) == 1
    kept = alone & (ends - starts == sizes) & (sizes <= _LONGEST)
    return zip(sources[kept].tolist(), starts[kept].tolist(), ends[kept].tolist(), strict=True)


def learn_dictionary(original: Batch, translated: Batch, top: int, least: int, progress: Progress) -> list[str]:
    """The lines of the table, with its header. A word has entries for each of its `upos` tags, if there are any."""
    source, target = _headwords(original, translated), _headwords(translated, original)
    links = aligned(words.grids_of(source, target), words.Settings(), progress)
    heads, tags, targets = source.words.tolist(), original.column("upos").tolist(), target.words.tolist()
    found: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for word, start, end in _own_runs(links):
        found[heads[word], tags[word]][" ".join(targets[start:end])] += 1
    tagged = any(tags)
    lines = ["\t".join(["source", "target", *["upos"] * tagged, "count"]) + "\n"]
    for (head, tag), counts in sorted(found.items(), key=lambda item: (item[0][0].lower(), -item[1].total(), item[0])):
        wordy = [(text, count) for text, count in counts.most_common() if count >= least and _has_letter(text)]
        for text, count in wordy[:top] if _has_letter(head) else ():
            lines.append("\t".join([cell(head), cell(text), *[tag] * tagged, str(count)]) + "\n")
    return lines


def sections(table: str, lines: list[str]) -> str:
    """Rules that translate word for word by the table, which has these lines."""
    text = f"@transfer table={quote(table)} header=yes{' choose=upos' * ('upos' in lines[0])}\n"
    elided = {word for line in lines for word in line.split("\t")[1].split() if word.endswith(("'", "’"))}
    joining = "".join(f"{quote(word)} ==> {quote(word)}+\n" for word in sorted(elided))
    return f"{text}\n// An elided word touches the next.\n@rewrite\n{joining}" if elided else text


def _has_letter(text: str) -> bool:
    return any(map(str.isalpha, text))
