"""The Java Speech Grammar Format, which speech recognisers share: read as a @cfg section, and written from one."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from ruleengine.algorithms.parsing import graphs, results
from ruleengine.files.resources import grammars_folder
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.model.stage import Lexicon
from ruleengine.notations.cfg.language import Language
from ruleengine.notations.cfg.stage import CfgStage
from ruleengine.syntax.quoting import is_name, quote
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.source import Source

if TYPE_CHECKING:
    from lark import Lark

EXTENSIONS = ("gram", "jsgf", "jsg")

_VOID = "<VOID>"


@cache
def _parser() -> Lark:
    from lark import Lark

    return Lark((grammars_folder() / "jsgf.lark").read_text("utf-8"), parser="lalr")


def _span(file: str, token: Any) -> Span:
    return Span(file, token.line, token.column, token.end_line, token.end_column)


class _Production(NamedTuple):
    left: str
    right: list[str]  # words, and names in < >
    share: float
    line: int


class _Reader:
    """Brackets and repeats become phrases of their own, whose names begin with `_`, so that trees leave them out."""

    def __init__(self, read: Callable[[str, Span], Source]) -> None:
        self.read = read
        self.productions: list[_Production] = []
        self.defined: dict[str, Span] = {}
        self.used: dict[str, Span] = {}
        self.public: list[str] = []
        self.files: set[str] = set()
        self.tags: list[Span] = []
        self.is_weighted, self.helpers = False, 0
        self.file, self.rule, self.line = "", "", 0

    def fail(self, span: Span, message: str, hint: str = "", code: str = "syntax") -> NoReturn:
        raise RulesError(Diagnostic(span, code, message, hint))

    def add_file(self, source: Source, line: int = 0) -> None:
        """An imported file's productions all take the `line` of its import."""
        from lark import UnexpectedInput

        self.files.add(source.name)
        try:
            tree: Any = _parser().parse(source.text)
        except UnexpectedInput as error:
            place = Span(source.name, max(error.line, 1), max(error.column, 1))
            self.fail(
                place, "this is not JSGF from here on", "a rule is <name> = words and <names>; with its semicolon"
            )
        for statement in tree.children[2:]:
            if statement.data == "import_":
                self.add_import(statement.children[0], source.name, line)
                continue
            public, name, body = statement.children
            self.file, self.rule, self.line = source.name, self.name(name), line or name.line
            if self.rule in self.defined:
                earlier = self.defined[self.rule].seen_from(_span(self.file, name))
                self.fail(_span(self.file, name), f"{name} is already defined at {earlier}", "join the two with |")
            self.defined[self.rule] = _span(self.file, name)
            self.public += [self.rule] if public and not line else []
            self.alternatives(self.rule, body, 0)

    def add_import(self, token: Any, file: str, line: int) -> None:
        path, failure = token[1:-1].split(".")[:-1], None
        for name in (f"{stem}.{ending}" for stem in ("/".join(path), *path[-1:]) for ending in EXTENSIONS):
            try:
                source = self.read(name, _span(file, token))
            except Error as error:
                failure = failure or error
                continue
            if source.name not in self.files:
                check_limit("rule-nesting", len(self.files), "the number of imported grammars", _span(file, token))
                self.add_file(source, line or token.line)
            return
        assert failure
        raise failure

    def name(self, token: str) -> str:
        return f"<{token[1:-1].rpartition('.')[2]}>"

    def helper(self) -> str:
        self.helpers += 1
        return f"<_{self.rule[1:-1]}.{self.helpers}>"

    def add(self, left: str, *rights: list[str], weights: Sequence[float] = ()) -> list[str]:
        ways = [way for way in zip(rights, weights or [1] * len(rights), strict=True) if way[1] and _VOID not in way[0]]
        total = sum(weight for _, weight in ways)
        self.productions += (_Production(left, right, weight / total, self.line) for right, weight in ways)
        return [left]

    def alternatives(self, left: str, tree: Any, depth: int) -> list[str]:
        weights = [each.children[0] for each in tree.children]
        if any(weights) and not all(weights):
            self.fail(_span(self.file, next(filter(None, weights))), "only some of these alternatives have a weight")
        self.is_weighted |= any(weights)
        rights = [[part for item in each.children[1:] for part in self.item(item, depth)] for each in tree.children]
        if not left and len(rights) == 1:
            return rights[0]
        return self.add(
            left or self.helper(), *rights, weights=[float(each.strip("/ \tfF")) for each in weights if each]
        )

    def item(self, tree: Any, depth: int) -> list[str]:
        check_limit("rule-nesting", depth, "this rule", self.defined[self.rule])
        first = tree.children[0]
        if tree.data == "token":
            words = re.sub(r"\\(.)", r"\1", first[1:-1]).split() if first.type == "QUOTED" else [first]
            return [f" {word}" for word in words]
        if tree.data == "reference":
            if first not in ("<NULL>", _VOID):
                self.used.setdefault(self.name(first), _span(self.file, first))
            return [] if first == "<NULL>" else [self.name(first)]
        if tree.data == "alternatives":
            return self.alternatives("", tree, depth + 1)
        inner = self.item(first, depth + (first.data != "alternatives"))
        if tree.data == "tagged":
            self.tags.append(_span(self.file, tree.children[1]))
            return inner
        name = self.helper()
        if tree.data == "optional":
            return self.add(name, inner, [])
        return self.add(name, [*inner, name], inner if tree.children[1] == "+" else [])

    def section(self, source: Source) -> RawSection:
        for name, span in self.used.items():
            if name not in self.defined:
                self.fail(span, f"{name} is not defined", did_you_mean(name, self.defined), "undefined-symbol")
        if not self.public:
            self.fail(
                Span(source.name, 1), "this grammar has no public rule", "write public before the rule of a sentence"
            )
        self.rule, self.line = "<public>", self.defined[self.public[0]].line
        [start] = self.add("<JSGF.public>", *([each] for each in self.public)) if self.public[1:] else self.public
        # A rule that can never be spoken must still be a nonterminal.
        lefts, lines = {each.left for each in self.productions}, [list[str]() for _ in source.lines]
        for part in {
            *self.defined,
            *(part for each in self.productions for part in each.right if part[0] == "<"),
        } - lefts:
            self.add(part, [part])
        names: dict[str, str] = {}
        for left in dict.fromkeys(each.left for each in self.productions):
            name = re.sub(r"\W", "_", left[1:-1].removeprefix("JSGF.")).replace("ε", "e")
            names[left] = name + "_" * sum(taken.rstrip("_") == name.rstrip("_") for taken in names.values())
        taken, previous = set(names.values()), ""
        # Each rule stands before its helpers.
        for left, right, share, line in sorted(self.productions, key=lambda each: (each.line, each.left[1] == "_")):
            parts = [names[part] if part[0] == "<" else _word(part[1:], taken) for part in right]
            text = " ".join(parts or ["ε"]) + f" [{share:.6g}]" * self.is_weighted
            lines[line - 1].append(
                f" | {text}" if left == previous else f"{' ; ' * bool(lines[line - 1])}{names[left]} -> {text}"
            )
            previous = left
        header = f"@cfg start={names[start]} marks=hide"
        return RawSection("cfg", Span(source.name, 1, 1, 1, 5), header, "\n".join(map("".join, lines)), 1)


def _word(word: str, nonterminals: set[str]) -> str:
    """Bare, so that it matches in any letter case, unless it could be taken for something else."""
    is_plain = is_name(word) and word == word.lower() and word not in (*nonterminals, "ε") and "." not in word
    return word if is_plain else quote(word)


def jsgf_sections(source: Source, problems: list[Diagnostic], read: Callable[[str, Span], Source]) -> list[RawSection]:
    reader = _Reader(read)
    try:
        reader.add_file(source)
        section = reader.section(source)
    except Error as error:
        problems += error.diagnostics
        return []
    if reader.tags:
        message, hint = f"tags in braces are left out ({len(reader.tags):,} here)", "name what they mark with @extract"
        problems.append(Diagnostic(reader.tags[0], "lossy-conversion", message, hint, "notice"))
    return [section]


def jsgf_text(stage: CfgStage, lexicons: Sequence[Lexicon], title: str, notify: Callable[[str], None]) -> Iterator[str]:
    """Features are multiplied out, and a terminal becomes the words that pass it."""
    with results.refusing("converting this grammar"):
        language = Language(stage, lexicons)
        grammar, leaves = language.without_features()
    for word, terminal in language.placeholders.items():
        if not language.names_words(terminal):
            message, hint = (
                f"JSGF has only words, and none is listed for {word}",
                "list them, here or in a @lexicon above",
            )
            raise Error(Diagnostic(Span(""), "cannot-convert", message, hint))
    if grammar.start not in grammar.productive:
        raise Error(Diagnostic(Span(""), "cannot-convert", "this grammar has no sentences", "run lint to see why"))
    symbols = [
        grammar.start,
        *sorted(each for each in grammar.useful - {grammar.start} if not grammar.is_terminal(each)),
    ]
    own = {each: [grammar.productions[rule] for rule in grammar.rules_of[each]] for each in symbols}
    inner = {each: [part for production in own[each] for part in production.right[:-1]] for each in symbols}
    cycles = graphs.cycles({each: [part for one in own[each] for part in one.right] for each in symbols})
    if (
        looping := next((each for group in cycles for each in group if set(inner[each]) & set(group)), None)
    ) is not None:
        notify(f"{grammar.names[looping]} recurs before the end of a rule, which most readers of JSGF refuse")
    names: dict[int, str] = {}
    for symbol in symbols:
        name = re.sub(r"[^\w-]+", "_", grammar.names[symbol]).strip("_") or "_"
        names[symbol] = f"{name}_{symbol}" if name in ("NULL", "VOID") or name in names.values() else name

    def written(symbol: int) -> str:
        if symbol in names:
            return f"<{names[symbol]}>"
        words = dict.fromkeys(word for leaf in leaves[symbol] for word in language.words[leaf])
        tokens = [word if re.fullmatch(r"[\w'.-]+", word) else quote(word) for word in words]
        return tokens[0] if len(tokens) == 1 else f"({' | '.join(tokens)})"

    yield f"#JSGF V1.0 UTF-8;\n\ngrammar {re.sub(r'[^A-Za-z0-9_]', '_', title) or 'main'};\n\n"
    for symbol in symbols:
        productions = [each for each in own[symbol] if grammar.derives_words(each.right)]
        weights = (f"/{each.weight:g}/ " * (stage.weighted and len(productions) > 1) for each in productions)
        sides = [
            weight + (" ".join(map(written, each.right)) or "<NULL>")
            for weight, each in zip(weights, productions, strict=True)
        ]
        between = " | " if sum(map(len, sides)) < 80 else "\n    | "
        yield f"{'public ' * (symbol == grammar.start)}<{names[symbol]}> = {between.join(sides)};\n"
