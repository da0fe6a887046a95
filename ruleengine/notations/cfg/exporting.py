"""A @cfg section in other forms: Chomsky normal form, and NLTK's three kinds of grammar file."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ruleengine.algorithms.parsing import agenda, grounding, normal_form, results
from ruleengine.algorithms.parsing.forest import Bounds
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.framework.notation import Context, Section
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.trace import Row
from ruleengine.notations.cfg.compiling import Compiler
from ruleengine.notations.cfg.rules import Alternative, Rule, Symbol
from ruleengine.notations.cfg.stage import CfgStage
from ruleengine.notations.cfg.writing import grammar_lines, symbol_text
from ruleengine.syntax.features import CATEGORY, Feature, Nested, Opaque
from ruleengine.syntax.nodes import Attribute

_KEPT_OPTIONS = ("strategy", "tags", "terminals", "marks")
_NAMING = ("tag", "xpos", "upos", "word")
# NLTK refuses a weighted grammar whose sums are further than this from 1.
_NLTK_TOLERANCE = 0.01


def _distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names, with a number added to each that would repeat another."""
    used, numbers, distinct = set(taken), Counter[str](), []
    for name in names:
        choice = name
        while choice in used:
            numbers[name] += 1
            choice = f"{name}{'^' if '^' in name else '_'}{numbers[name] + 1}"
        used.add(choice)
        distinct.append(choice)
    return distinct


def _unheaded(name: str) -> str:
    """A made-up name may hold several head words, which then become marks."""
    return name if re.fullmatch(r"[^()]*\([^()]*\)", name) else re.sub(r"\(([^()]*)\)", _as_mark, name)


def _as_mark(head: re.Match[str]) -> str:
    return "^" + re.sub(r"\W", "", head[1])


def _without_features(stage: CfgStage, bounds: Bounds) -> Grammar:
    grammar = stage.grammar
    return grounding.ground(agenda.parse_anything(grammar, bounds))[0] if grammar.has_features else grammar


def chomsky_steps(stage: CfgStage) -> Iterator[tuple[str, list[Row]]]:
    """The rules that each step takes out and puts in."""
    conversion = normal_form.Conversion(_without_features(stage, Bounds()), Bounds(), stage.weighted)
    name, earlier = conversion.name, dict[str, None]()
    for number, (title, rules) in enumerate(conversion.steps()):
        texts = dict.fromkeys(
            f"{name(left)} -> {' '.join(map(name, right)) or 'ε'}" + f" [{weight:.6g}]" * stage.weighted
            for left, right, weight in rules
        )
        rows = [Row(("out", text)) for text in earlier if text not in texts]
        rows += (Row(("in", text)) for text in texts if text not in earlier)
        if number:
            yield f"{number}. {title}", rows or [Row(("none", ""))]
        earlier = texts


def chomsky_section(section: Section[Rule], stage: CfgStage) -> str:
    """The section in Chomsky normal form. Features are multiplied out into names."""
    bounds = Bounds()
    if any(terminal.linked for terminal in stage.terminals):
        message = "this grammar takes features from its words' tags, so they cannot be multiplied out"
        raise Error(Diagnostic(section.span, "cannot-convert", message, "list the words in the grammar, with features"))
    with results.refusing("converting this grammar"):
        normal, _ = normal_form.chomsky(_without_features(stage, bounds), bounds, stage.weighted)
    if not normal.productions:
        raise Error(Diagnostic(section.span, "cannot-convert", "this grammar has no sentences", "run lint to see why"))
    terminals = normal.names[normal.nonterminals :]
    phrases = normal.names[: normal.nonterminals]
    # With features gone, a slash would make the rest of a name a category of its own.
    names = _distinct(
        (_unheaded(name.replace("/", "^")) for name in phrases), (re.split(r"\[", name)[0] for name in terminals)
    )
    options = [f"{name}={section.options[name]}" for name in _KEPT_OPTIONS if name in section.settings]
    header = " ".join(filter(None, ["@cfg", section.name, f"start={names[normal.start]}", *options]))
    return "\n".join([header, *grammar_lines(normal, [*names, *terminals], stage.weighted)]) + "\n"


class NltkWriter:
    """Writes a .cfg, .pcfg or .fcfg file. `notify` hears what that holds only roughly; what it cannot is refused."""

    def __init__(
        self, section: Section[Rule], context: Context, suffix: str, notify: Callable[[Diagnostic], None]
    ) -> None:
        self.compiler = Compiler(section, context)
        self.section, self.suffix, self.notify = section, suffix, notify
        self._told: set[str] = set()
        old = list(self.compiler.numbers)
        unfit = r"[^\w/-]|^-" if suffix == ".fcfg" else r"[^\w/^<>-]|^-"
        fit = [name for name in old if not re.search(unfit, name)]
        changed = [name for name in old if re.search(unfit, name)]
        self.names = dict(zip(changed, _distinct((re.sub(unfit, "_", name) for name in changed), fit), strict=True))
        if changed:
            self._notice(
                section.span, f"NLTK cannot read names such as {changed[0]}, which becomes {self.names[changed[0]]}"
            )

    def _notice(self, span: Span, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            self.notify(Diagnostic(span, "lossy-conversion", message, severity="notice"))

    def text(self) -> str:
        start = self.compiler.names[self.compiler.start()]
        if self.section.options["marks"] == "hide":
            self._notice(self.section.span, "NLTK has no marks=hide: its trees show every name in full")
        return "\n".join([f"%start {self.names.get(start, start)}", "", *self._lines()]) + "\n"

    def _lines(self) -> Iterator[str]:
        entries = self.compiler.entries
        weighted = any(alternative.weight is not None for _, places in entries for _, alternative in places)
        totals: dict[int, float] = defaultdict(float)
        for production, _ in entries:
            totals[production.left] += production.weight
        if weighted != (self.suffix == ".pcfg"):
            lost = f"a {self.suffix} file holds no weights, so they are left out; a .pcfg file keeps them"
            self._notice(self.section.span, lost if weighted else "the alternatives of each symbol get equal weights")
        previous: Rule | None = None
        line = ""
        for production, ((rule, alternative), *_) in entries:
            right = self._right(alternative)
            if self.suffix == ".pcfg":
                if weighted and abs(totals[production.left] - 1) >= _NLTK_TOLERANCE:
                    self._notice(self.section.span, "NLTK's PCFG class refuses weights that do not sum to 1")
                weight = production.weight if weighted else 1 / totals[production.left]
                right += f" [{np.format_float_positional(weight, 12, fractional=False, trim='0')}]"
            if rule is previous and len(line) + len(right) < 117:
                line += f" |{right}"
            else:
                yield from [line] if line else []
                previous, line = rule, f"{self._phrase(rule.left)} ->{right}"
        yield line

    def _right(self, alternative: Alternative) -> str:
        parts = (
            self._phrase(each) if self.compiler.is_nonterminal(each) else self._word(each)
            for each in alternative.symbols
        )
        return "".join(" " + part for part in parts)

    def _phrase(self, symbol: Symbol) -> str:
        name = self.compiler.name(symbol) if symbol.name else symbol_text(Symbol(symbol.head, symbol.span))
        text = self.names.get(name, name)
        unifies = symbol.gap is not None and "/" not in name
        if self.suffix != ".fcfg" and (symbol.features or unifies):
            hint = "write a .fcfg file, or add --cnf, which multiplies features out"
            raise Error(Diagnostic(symbol.span, "cannot-convert", f"a {self.suffix} file holds no features", hint))
        text += self._features(symbol.features) if symbol.features else ""
        return f"{text}/{self._phrase(symbol.gap)}" if symbol.gap and unifies else text

    def _features(self, features: Iterable[Feature]) -> str:
        return f"[{', '.join(self._feature(feature) for feature in features if feature.name != CATEGORY)}]"

    def _feature(self, feature: Feature) -> str:
        if isinstance(feature, Opaque):
            return f"{feature.name}={feature.text}"
        if isinstance(feature, Nested):
            named = [each for each in feature.features if each.name == CATEGORY and isinstance(each, Attribute)]
            return f"{feature.name}={named[0].values[0].text if named else ''}{self._features(feature.features)}"
        kind, text, _ = feature.values[0]
        if kind == "variable":
            return f"{feature.name}=?{text}"
        if text in ("yes", "no"):
            return ("+" if text == "yes" else "-") + feature.name
        bare = re.fullmatch(r"(?!True$|False$)[A-Za-z_]\w*|0|[1-9]\d*", text, re.ASCII)
        return f"{feature.name}={text if bare else repr(text)}"

    def _word(self, symbol: Symbol) -> str:
        value, features = symbol.head, symbol.features
        only = features[0] if not value and len(features) == 1 else None
        if isinstance(only, Attribute) and only.name in _NAMING and len(only.values) == 1 and not only.negated:
            value, features = only.values[0], ()
        wild = (
            value is None
            or value.kind not in ("name", "string")
            or (value.kind == "name" and value.text[1:][-1:] == ".")
        )
        if value is None or wild or features or symbol.negated or {'"', "'"} <= set(value.text) or "\n" in value.text:
            message = f"NLTK has only quoted words as terminals, and none of them can stand for {symbol_text(symbol)}"
            raise Error(Diagnostic(symbol.span, "cannot-convert", message, "list the words or tags one by one"))
        if symbol.head is None or value.kind == "name":
            self._notice(symbol.span, "bare words and tags become quoted words, which NLTK matches exactly")
        return f'"{value.text}"' if "'" in value.text else f"'{value.text}'"
