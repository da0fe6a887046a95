"""Which format a file is in, from its name and its first lines. When in doubt it is text."""

from __future__ import annotations

import re

from ruleengine.formats.readers.block import READERS
from ruleengine.formats.readers.iob import CHUNK_TAG, sample_rows
from ruleengine.formats.readers.ptb import depths, without_comments
from ruleengine.formats.readers.senses import is_lexical_sample
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.registry import extension_of

_CONLLU_ROW = re.compile(
    r"\s*[01](?:[-.][0-9]+)?(?:(?:\t[^\t]*){7}|(?: +\S+){4} +(?:_|\S+=\S+) +(?:[0-9]+|_)(?: +\S+){3}\s*$)"
)
_CONLLU_COMMENT = re.compile(r"# ?(?:sent_id ?=|text ?=|newdoc|newpar|global\.columns)")
_TREE_START = re.compile(r"\s*\(\s*[^\s()]*\s*\([^\s()]*[\s(]")
_XML_START = re.compile(r"\s*<(?:\?xml\s|bncDoc|(?=[^\0]*<(?:s|sentence)[\s>][^\0]*<wf?[\s>])[!\w]|s[^>]*>\s*<w[\s>])")
_TAG = re.compile(r"[A-Z][A-Z0-9$+*|:-]*|-[A-Z]+-|[^\w\s]{1,2}")


def needs_more(head: str) -> bool:
    """Whether the typed lines so far are too few to tell: nothing, or the first line of a tree."""
    return not head.strip(" \t\r\n[{") or (
        head.lstrip().startswith("(") and head.count("(") > head.count(")") and len(head) < 99
    )


def guess_format(name: str, head: str, has_field: bool = False) -> str:
    """`head` is whole lines that end in LF."""
    extension = extension_of(name)
    if claimed := READERS.for_path(name):
        return claimed
    if re.match(r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:', head):
        return "jsonl"
    if has_field or any(is_lexical_sample(re.split(r'[\t,;" ]+', line)) for line in _table_top(head, extension)):
        return "csv"
    if _XML_START.match(head[:20_000]):
        return "xml"
    if _is_conllu(head):
        return "conllu"
    if _is_trees(head):
        return "ptb"
    if _is_columns(head) or extension == "conll":
        return "iob"
    if _is_tagged(head):
        return "tagged"
    return "csv" if extension == "tsv" else "text"


def _table_top(head: str, extension: str) -> list[str]:
    """The lines that may be a header. Below a lexical sample's, the rows look like tagged text."""
    return head.split("\n", 10)[:10] if extension == "tsv" else []


def tabs_in_text(head: str, file: str) -> list[Diagnostic]:
    """A notice if what is read as raw text looks like rows of cells. A tab that indents a line is no sign of that."""
    lines = [(number, line.strip()) for number, line in enumerate(head.split("\n", 500)[:500], 1) if line.strip()]
    rows = [(number, line.split("\t")) for number, line in lines if "\t" in line]
    if 3 * len(rows) < len(lines) or sum(len(cells) - 1 for _, cells in rows) < 2:
        return []
    has_heads = all(len(cells) in (3, 4) and cells[2].strip().isdigit() for _, cells in rows)
    likely = "malttab for words with their heads" if has_heads else "iob for a word a line, --from csv for records"
    message = "these rows of tab-separated cells are read as raw text"
    return [
        Diagnostic(Span(file, rows[0][0]), "read-as-text", message, f"write --from {likely}, or --from text", "notice")
    ]


def _is_conllu(head: str) -> bool:
    lines = [line for line in head.split("\n", 200)[:200] if line.strip()]
    first = next((line for line in lines if not line.lstrip().startswith("#")), "")
    return bool(_CONLLU_ROW.match(first)) or any(map(_CONLLU_COMMENT.match, lines[:5]))


def _is_trees(head: str) -> bool:
    head = without_comments(head)
    if not _TREE_START.match(head):
        return False
    head = head.lstrip()
    closed = depths(head) == 0
    return not closed.any() or head[int(closed.argmax()) + 1 :].lstrip()[:1] in ("", "(", ")")


def _is_columns(head: str) -> bool:
    rows = sample_rows(head)
    chunked = [
        row[-1] for row in rows if 1 < len(row) < 12 and len(row) == len(rows[0]) and CHUNK_TAG.fullmatch(row[-1])
    ]
    if len(chunked) >= 0.75 * len(rows) and (any("-" in tag for tag in chunked) or chunked.count("O") > 2):
        return True
    if head.lstrip().startswith("-DOCSTART-"):
        return True
    tagged = sum(len(row) == 2 and bool(_TAG.fullmatch(row[1])) for row in rows)
    return len(rows) > 2 and tagged >= 0.98 * len(rows) and "\t" in head and bool(re.search(r"\S\s*\n\s*\n", head))


def _is_tagged(head: str) -> bool:
    words = head.split(maxsplit=1000)[:1000]
    for separator in "/_":
        pairs = [(word[:cut], word[cut + 1 :]) for word in words if (cut := word.rfind(separator, 1, -1)) > 0]
        if len(pairs) < max(2, 0.9 * len(words)) or not any(
            word != word.upper() or word.lower() == word for word, _ in pairs
        ):
            continue
        tags = [tag for _, tag in pairs]
        if sum(bool(_TAG.fullmatch(tag)) for tag in tags) >= 0.9 * len(tags) and any(map(str.isupper, tags)):
            return True
        # Lower-case tags, as in the Brown corpus, show themselves by being few.
        if len(tags) >= 20 and len(set(tags)) < 0.7 * len(tags) and len(words) > 2 * head.count("\n", 0, 5000):
            return True
    return False
