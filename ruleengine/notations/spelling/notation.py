"""Compiles @spelling."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from ruleengine.algorithms.transducer.letters import split
from ruleengine.algorithms.transducer.rules import AT_END, AT_JOIN, AT_START, Item, Letter, Pairs, Place, Rule
from ruleengine.algorithms.transducer.spelling import SpellingStage
from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.model.diagnostics import Diagnostic, Span, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature
from ruleengine.notations.spelling.style import STYLE
from ruleengine.notations.spelling.syntax import SYNTAX, Side, SpellingRule, Symbol
from ruleengine.syntax.nodes import Attribute, Value

_BUILT_IN = ("c", "v", "x")
_LETTERS_TO_TRY = 30


class _Compiler:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.sets = context.sets()
        self._classes: dict[str, Letter] = {}

    def fail(self, span: Span, message: str, suggestion: str, code: str = "syntax") -> None:
        self.context.report(Diagnostic(span, code, message, suggestion))

    def rule(self, rule: SpellingRule) -> Rule:
        sides = self.side(rule.written), self.side(rule.underlying)
        contexts = self.side(rule.left, AT_START), self.side(rule.right, AT_END)
        compiled = Rule(*sides, *contexts, rule.anywhere, rule.optional, self.condition(rule.condition))
        self.check_written(rule, compiled)
        return compiled

    def side(self, symbols: Side, edge: int = 0) -> tuple[Item, ...]:
        """`edge` is what `#` means here; only contexts have one."""
        for symbol in symbols:
            if not edge and (symbol.repeated or symbol.sign == "#"):
                self.fail(symbol.span, f"{symbol.sign or '*'} can stand only in a context", "move it after the colon")
        return tuple(item for symbol in symbols for item in self.items(symbol, edge))

    def items(self, symbol: Symbol, edge: int) -> Iterator[Item]:
        if symbol.sign:
            yield Place(AT_JOIN if symbol.sign == "+" else edge)
            return
        options = [self.option(value) for value in symbol.options]
        if len(options) == 1 and (len(options[0]) == 1 or not symbol.repeated):
            yield from (replace(letter, repeated=symbol.repeated) for letter in options[0])
        elif any(len(option) != 1 for option in options):
            self.fail(symbol.span, "/ and * apply to single letters", "write a rule for each longer alternative")
        elif any(option[0].variable for option in options):
            self.fail(
                symbol.span, "a variable cannot be one of several alternatives", "define a @set that holds them all"
            )
        else:
            yield replace(_either([option[0] for option in options]), repeated=symbol.repeated)

    def option(self, value: Value) -> list[Letter]:
        """Several letters written together stand for each in turn."""
        if value.kind == "set":
            return [self.members(value)]
        name = value.text.rstrip("0123456789")
        if value.kind == "string" or not name or name == value.text:
            return [Letter((letter,)) for letter in split(value.text)]
        if name not in self.sets and name not in _BUILT_IN:
            hint = did_you_mean(name, [*self.sets, *_BUILT_IN]) or f"define it above this line: @set {name} = a b c"
            self.fail(value.span, f"the variable {value.text} needs a set named {name}", hint, "unknown-set")
            return [Letter(variable=value.text)]
        return [replace(self.members(value._replace(text=name)), variable=value.text)]

    def members(self, reference: Value) -> Letter:
        name = reference.text
        if name not in self.sets and name in _BUILT_IN:
            if name == "c":
                return Letter(tuple(vowel for vowel in self.vowels if vowel[0].isalpha()), others=True)
            return Letter(self.vowels) if name == "v" else Letter(anything=True)
        if name not in self._classes:
            members = self.context.members(reference)
            for member in members:
                if member.kind == "regex" or len(split(member.text)) != 1:
                    message = f"${name} holds {member.text}, which is not one letter"
                    self.fail(reference.span, message, "a spelling rule needs a set of single letters", "bad-set")
            self._classes[name] = Letter(tuple(dict.fromkeys("".join(split(one.text)) for one in members if one.text)))
        return self._classes[name]

    @cached_property
    def vowels(self) -> tuple[str, ...]:
        defined = self.sets.get("v")
        return self.members(Value("set", "v", defined[0].span)).letters if defined else tuple("aeiou")

    def condition(self, attributes: tuple[Attribute, ...]) -> Pairs:
        for attribute in attributes:
            if attribute.negated or len(attribute.values) > 1 or attribute.values[0].kind not in ("name", "string"):
                hint = "write Name=Value, +Name or -Name; for several values, write several rules"
                self.fail(attribute.span, "a spelling rule's condition gives each feature one value", hint)
        return tuple(sorted({(attribute.name, attribute.values[0].text) for attribute in attributes}))

    def check_written(self, rule: SpellingRule, compiled: Rule) -> None:
        read = (*compiled.underlying, *compiled.left, *compiled.right)
        bound = {item.variable for item in read if isinstance(item, Letter) and not item.repeated}
        behind = {item.variable for item in compiled.left if isinstance(item, Letter) and not item.repeated}
        ways = 1
        for item in dict.fromkeys(compiled.written) if rule.written else ():
            if not isinstance(item, Letter):
                continue
            span = rule.written[0].span.to(rule.written[-1].span)
            if item.variable and item.variable not in bound:
                self.fail(span, f"nothing gives {item.variable} a letter", "use it after ==> too", "unbound-variable")
            elif item.unlisted and not item.variable:
                self.fail(span, "this does not say which letter to write", "use a variable, such as c0, on both sides")
            elif not item.variable:
                ways *= len(item.letters) ** compiled.written.count(item)
            elif item.variable not in behind:
                ways *= len(item.letters) + _LETTERS_TO_TRY * item.unlisted
        check_limit("automaton-size", ways, "this rule", rule.span)


def _either(options: list[Letter]) -> Letter:
    if any(option.anything for option in options):
        return Letter(anything=True)
    listed = dict.fromkeys(letter for option in options if not option.others for letter in option.letters)
    consonants = next((option for option in options if option.others), None)
    if consonants is None:
        return Letter(tuple(listed))
    # `others` turns membership round: a vowel that is listed leaves the exceptions, and a sign joins them.
    signs = [letter for letter in listed if not letter[0].isalpha()]
    return Letter((*(vowel for vowel in consonants.letters if vowel not in listed), *signs), others=True)


def compile_spelling(section: Section[SpellingRule], context: Context) -> SpellingStage:
    rules = tuple(map(_Compiler(context).rule, section.rules))
    return SpellingStage(Signature(), rules, SpanTable.of(rule.span for rule in section.rules))


NOTATION = Notation(
    "Says how letters change where morphemes meet.",
    SYNTAX,
    compile_spelling,
    style=STYLE,
    precedence=7,
)
