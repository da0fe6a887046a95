"""A weighted grammar read off a treebank, with parent annotation (Johnson 1998) and markovisation (Collins 1999)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from ruleengine.algorithms.parsing.builder import build
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.explain.recording import record
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_batch
from ruleengine.learning.grammar import lexicalising, marks
from ruleengine.learning.grammar.symbols import START, TAG, Production, rest_of, symbols_of
from ruleengine.learning.grammar.treebank import training_tree
from ruleengine.learning.progress import Progress, silent, tracked
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError
from ruleengine.model.trace import Row
from ruleengine.model.trees import Node
from ruleengine.notations.cfg.headwords import headed
from ruleengine.notations.cfg.writing import grammar_lines
from ruleengine.syntax.quoting import is_name, quote, spelled

ALL_SIBLINGS = -1
# A smaller corpus sees too few of the rules that this much context needs, and leaves many sentences without a parse.
_WORDS_FOR_SIBLINGS, _WORDS_FOR_PARENTS = 10_000, 40_000


@dataclass(frozen=True)
class Settings:
    """`parents` and `siblings` are chosen by the size of the corpus where they are None."""

    parents: int | None = None
    siblings: int | None = None
    marks: bool = True
    max_rules: int | None = None
    column: str = "tag"
    heads: Program | None = None  # rules that find the heads, for a lexicalised grammar


def learn_grammar(corpus: Batch, settings: Settings, progress: Progress = silent) -> str:
    """The text of a @cfg section."""
    parents = int(len(corpus) >= _WORDS_FOR_PARENTS) if settings.parents is None else settings.parents
    siblings = int(len(corpus) >= _WORDS_FOR_SIBLINGS) if settings.siblings is None else settings.siblings
    trees, words = list[lexicalising.Tree](), corpus.attribute("lower").tolist()
    heads = ((run_batch(settings.heads, corpus.copy()) if settings.heads else corpus).number("head") - 1).tolist()
    tags = corpus.attribute(settings.column).tolist()
    for sentence in tracked(range(corpus.sentence_count), "reading rules off trees", progress):
        start, end = corpus.extent(sentence)
        phrases = corpus.phrases_of(sentence)
        _check(corpus, sentence, tags[start:end], [phrase.label for phrase in phrases])
        if phrases:
            trees.append(lexicalising.Tree(training_tree(phrases, tags[start:end]), words[start:end], heads[start:end]))
    if not any(tree.nodes[0].children for tree in trees):
        raise InputError("the corpus has no phrases to learn from: give trees in Penn brackets")
    counts: Mapping[Production, float]
    if settings.heads:
        counts = lexicalising.Lexicaliser(trees, parents, siblings, partial(_marks, settings)).counts()
    else:
        counts = Counter(
            each for tree in trees for each in _productions(tree.nodes, parents, siblings, _marks(settings, tree.nodes))
        )
    kept = _commonest(counts, settings.max_rules)
    grammar, symbols = _weighted(kept)
    phrases_named = set(symbols[: grammar.nonterminals])
    names = [_terminal(phrases_named, *symbol[1:].split(TAG)) if symbol[0] == TAG else symbol for symbol in symbols]
    columns = ("production", "count", "count of the left side", "weight")
    record("Productions in the treebank", columns, partial(_count_rows, grammar, names, [count for _, count in kept]))
    lines = [
        *_legend(parents, siblings, settings, grammar),
        f"@cfg start={START} terminals=tags tags=chosen marks=hide",
    ]
    return "\n".join([*lines, *grammar_lines(grammar, names, True, 4 if settings.heads else 6)]) + "\n"


def _count_rows(grammar: Grammar, names: list[str], counts: list[float]) -> Iterator[Row]:
    for production, count in zip(grammar.productions, counts, strict=True):
        text = f"{names[production.left]} -> {' '.join(names[part] for part in production.right)}"
        yield Row((text, f"{count:.10g}", f"{count / production.weight:.10g}", f"{production.weight:.6g}"))


def _check(corpus: Batch, sentence: int, tags: list[str], labels: list[str]) -> None:
    if labels and not all(tags):
        message = "a word of this tree has no tag, and the grammar is learned over tags"
        raise InputError(Diagnostic(corpus.place_of(sentence), "bad-input", message, "write each word as (TAG word)"))


def _marks(settings: Settings, nodes: list[Node]) -> dict[Node, list[str]]:
    marked = marks.marks_of(nodes) if settings.marks else {}
    return marked | {node: [] for node in nodes[:2] if node.label in ("", "ROOT", "TOP")}


def _productions(nodes: list[Node], parents: int, siblings: int, marked: dict[Node, list[str]]) -> Iterator[Production]:
    symbols = symbols_of(nodes, parents, marked)
    for node in (node for node in nodes if node.children):
        left, right = symbols[node], tuple(symbols[child] for child in node.children)
        if siblings != ALL_SIBLINGS:
            for place in range(1, len(right) - 1):
                rest = rest_of(node, marked.get(node, []), place, siblings)
                yield left, (right[place - 1], rest)
                left = rest
            right = right[-2:]
        yield left, right


def _commonest(counts: Mapping[Production, float], most: int | None) -> list[tuple[Production, float]]:
    """By symbol and then by count, without those that the loss of rarer ones leaves useless."""
    ranked = sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))[:most]
    defined = {left for (left, _), _ in ranked}
    ranked = [pair for pair in ranked if all(part in defined or part[0] == TAG for part in pair[0][1])]
    grammar, symbols = build(START, [(left, right, 1.0) for (left, right), _ in ranked], str)
    stranded = any(symbol[0] != TAG for symbol in symbols[grammar.nonterminals :])
    if stranded:
        return _commonest(dict(ranked), None)
    useful = {symbols[symbol] for symbol in grammar.useful}
    if not useful:
        raise InputError("so few rules cover no sentence: raise --max-rules")
    kept = [pair for pair in ranked if useful.issuperset((pair[0][0], *pair[0][1]))]
    return sorted(kept, key=lambda pair: (pair[0][0].lstrip("_").partition("^")[0], pair[0][0]))


def _weighted(counts: list[tuple[Production, float]]) -> tuple[Grammar, list[str]]:
    totals = defaultdict[str, float](float)
    for (left, _), count in counts:
        totals[left] += count
    return build(START, [(left, right, count / totals[left]) for (left, right), count in counts], str)


def _terminal(phrases: set[str], tag: str, sign: str = "", *words: str) -> str:
    bare = tag == "." or (is_name(tag) and tag != "ε" and "." not in tag and not tag[0].isdigit())
    if sign == "=" and bare and tag != "." and headed(tag, words[0]) not in phrases:
        return headed(tag, words[0])
    if words:
        return f"[tag={quote(tag)}, lower{'=' if sign == '=' else '!='}{'|'.join(map(spelled, words))}]"
    return tag if bare and tag not in phrases else f"[tag={quote(tag)}]"


def _legend(parents: int, siblings: int, settings: Settings, grammar: Grammar) -> Iterator[str]:
    yield "// Trees show each name up to its first ^, and leave out the phrases whose names begin with _."
    if parents:
        yield "// NP^S is an NP whose parent is an S."
    if siblings != ALL_SIBLINGS:
        yield "// _NP^after^DT is the rest of an NP, after a DT." if siblings else "// _NP is the rest of an NP."
    if settings.marks:
        yield from (f"// {line}" for line in marks.LEGEND)
    if settings.heads:
        yield from (f"// {line}" for line in lexicalising.LEGEND)
    if grammar.loops:
        yield "// The treebank has phrases that hold nothing but one of their own kind."
        yield "// lint: ignore grammar-cycle"
    yield ""
