"""A weighted grammar read off a treebank, with parent annotation (Johnson 1998) and markovisation (Collins 1999)."""

import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from ruleengine.algorithms.parsing.builder import build
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.learning.grammar import marks
from ruleengine.learning.grammar.treebank import training_tree
from ruleengine.learning.progress import Progress, silent, tracked
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError
from ruleengine.model.trees import Node
from ruleengine.notations.cfg.writing import grammar_lines
from ruleengine.syntax.quoting import is_name, quote

START = "_TOP"
ALL_SIBLINGS = -1
# A smaller corpus sees too few of the rules that this much context needs, and leaves many sentences without a parse.
_WORDS_FOR_SIBLINGS, _WORDS_FOR_PARENTS = 10_000, 40_000
_NAMES = {",": "comma", ".": "stop", ":": "colon", "``": "quote", "''": "unquote", "$": "dollar", "#": "hash"}

# A symbol is its name in the grammar, or a tag after this sign.
_TAG = "\0"
_Production = tuple[str, tuple[str, ...]]


@dataclass(frozen=True)
class Settings:
    """`parents` and `siblings` are chosen by the size of the corpus where they are None."""

    parents: int | None = None
    siblings: int | None = None
    marks: bool = True
    max_rules: int | None = None
    column: str = "tag"


def learn_grammar(corpus: Batch, settings: Settings, progress: Progress = silent) -> str:
    """The text of a @cfg section."""
    parents = int(len(corpus) >= _WORDS_FOR_PARENTS) if settings.parents is None else settings.parents
    siblings = int(len(corpus) >= _WORDS_FOR_SIBLINGS) if settings.siblings is None else settings.siblings
    counts = Counter[_Production]()
    tags = corpus.attribute(settings.column).tolist()
    for sentence in tracked(range(corpus.sentence_count), "reading rules off trees", progress):
        start, end = corpus.extent(sentence)
        phrases = corpus.phrases_of(sentence)
        _check(corpus, sentence, tags[start:end], [phrase.label for phrase in phrases])
        if phrases:
            counts.update(_productions(training_tree(phrases, tags[start:end]), parents, siblings, settings.marks))
    if not counts:
        raise InputError("the corpus has no phrases to learn from: give trees in Penn brackets")
    grammar, symbols = _weighted(_commonest(counts, settings.max_rules))
    phrases_named = set(symbols[: grammar.nonterminals])
    names = [_tag_test(symbol[1:], phrases_named) if symbol[0] == _TAG else symbol for symbol in symbols]
    lines = [
        *_legend(parents, siblings, settings.marks, grammar),
        f"@cfg start={START} terminals=tags tags=chosen marks=hide",
    ]
    return "\n".join([*lines, *grammar_lines(grammar, names, True, 6)]) + "\n"


def _check(corpus: Batch, sentence: int, tags: list[str], labels: list[str]) -> None:
    if labels and not all(tags):
        message = "a word of this tree has no tag, and the grammar is learned over tags"
        raise InputError(Diagnostic(corpus.place_of(sentence), "bad-input", message, "write each word as (TAG word)"))


@cache
def _name(label: str) -> str:
    """The label as part of a name: a sign that a name cannot hold stands as its code, which trees print as the sign."""

    def fits(place: int, sign: str) -> bool:
        return sign.isalpha() or sign == "-" or (place > 0 and (sign in "$_" or unicodedata.category(sign)[0] in "MN"))

    return "".join(
        sign if fits(place, sign) and sign != "ε" else f".{ord(sign):02x}." for place, sign in enumerate(label)
    )


def _productions(nodes: list[Node], parents: int, siblings: int, with_marks: bool) -> Iterator[_Production]:
    marked = marks.marks_of(nodes) if with_marks else {}
    ancestors: dict[Node, list[str]] = {nodes[0]: []}
    for node in nodes:
        if node.children:
            above = [_name(node.label), *ancestors[node]][:parents] if node.label else []
            ancestors.update(dict.fromkeys(node.children, above))
    symbols: dict[Node, str] = {}
    for node in reversed(nodes):
        if not node.children:
            symbols[node] = _TAG + node.label
            continue
        own = [] if node.label in ("", "ROOT", "TOP") and node in nodes[:2] else marked.get(node, [])
        symbols[node] = "^".join([_name(node.label), *ancestors[node], *own]) if node.label else START
        right = tuple(symbols[child] for child in node.children)
        left = symbols[node]
        if siblings != ALL_SIBLINGS:
            # The rest of a rule forgets the parent, so that the kinds of a label pool their counts.
            stem = "^".join(["_" + (_name(node.label) if node.label else "_TOP"), *own])
            for place in range(1, len(right) - 1):
                history = node.children[max(0, place - siblings) : place]
                rest = (
                    "^".join([stem, "after", *(_NAMES.get(child.label) or _name(child.label) for child in history)])
                    if history
                    else stem
                )
                yield left, (right[place - 1], rest)
                left = rest
            right = right[-2:]
        yield left, right


def _commonest(counts: Counter[_Production], most: int | None) -> list[tuple[_Production, int]]:
    """By symbol and then by count, without those that the loss of rarer ones leaves useless."""
    ranked = sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))[:most]
    defined = {left for (left, _), _ in ranked}
    ranked = [pair for pair in ranked if all(part in defined or part[0] == _TAG for part in pair[0][1])]
    grammar, symbols = build(START, [(left, right, 1.0) for (left, right), _ in ranked], str)
    stranded = any(symbol[0] != _TAG for symbol in symbols[grammar.nonterminals :])
    if stranded:
        return _commonest(Counter(dict(ranked)), None)
    useful = {symbols[symbol] for symbol in grammar.useful}
    if not useful:
        raise InputError("so few rules cover no sentence: raise --max-rules")
    kept = [pair for pair in ranked if useful.issuperset((pair[0][0], *pair[0][1]))]
    return sorted(kept, key=lambda pair: (pair[0][0].lstrip("_").partition("^")[0], pair[0][0]))


def _weighted(counts: list[tuple[_Production, int]]) -> tuple[Grammar, list[str]]:
    totals = Counter[str]()
    for (left, _), count in counts:
        totals[left] += count
    return build(START, [(left, right, count / totals[left]) for (left, right), count in counts], str)


def _tag_test(tag: str, phrases: set[str]) -> str:
    bare = tag == "." or (is_name(tag) and tag != "ε" and "." not in tag and not tag[0].isdigit())
    return tag if bare and tag not in phrases else f"[tag={quote(tag)}]"


def _legend(parents: int, siblings: int, with_marks: bool, grammar: Grammar) -> Iterator[str]:
    yield "// Trees show each name up to its first ^, and leave out the phrases whose names begin with _."
    if parents:
        yield "// NP^S is an NP whose parent is an S."
    if siblings != ALL_SIBLINGS:
        yield "// _NP^after^DT is the rest of an NP, after a DT." if siblings else "// _NP is the rest of an NP."
    if with_marks:
        yield from (f"// {line}" for line in marks.LEGEND)
    if grammar.loops:
        yield "// The treebank has phrases that hold nothing but one of their own kind."
        yield "// lint: ignore grammar-cycle"
    yield ""
