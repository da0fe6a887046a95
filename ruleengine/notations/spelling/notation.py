"""Compiles @spelling. A rule becomes a clause for each of its contexts and for each UNDERLYING that it stands for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, product
from math import prod

from ruleengine.algorithms.transducer.letters import COPY, split
from ruleengine.algorithms.transducer.rules import AT_END, AT_START, Group, Item, Letter, Pairs, Rule, letters_in
from ruleengine.algorithms.transducer.spelling import SpellingStage
from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.model.limits import check_limit
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature
from ruleengine.notations.spelling.items import Items, set_of
from ruleengine.notations.spelling.style import STYLE
from ruleengine.notations.spelling.syntax import SYNTAX, Around, Side, SpellingRule
from ruleengine.syntax.nodes import Attribute, Value

_LETTERS_TO_TRY = 30
# A clause costs about as much as this many states.
_STATES_A_CLAUSE = 50


def _variables(symbols: Side) -> dict[str, Value]:
    return {value.text: value for symbol in symbols for value in symbol.options if set_of(value)}


def _is_plain(items: Iterable[Item]) -> bool:
    return all(isinstance(item, Letter) and item == Letter(item.letters[:1]) and item.letters for item in items)


class _Compiler(Items):
    def clauses(self, rule: SpellingRule, rank: int) -> list[Rule]:
        """The longest UNDERLYING comes first."""
        flags = "anywhere" in rule.flags, "optional" in rule.flags
        common = Rule((), (), (), (), *flags, self.condition(rule.condition), "iterative" in rule.flags, (), rank)
        found: list[Rule] = []
        for around in rule.contexts or (Around(),):
            for values in self.values(rule, around):
                for underlying in self.runs(rule, self.side(rule.underlying, values)):
                    bare = replace(common, underlying=underlying)
                    unless = tuple(
                        self.placed(bare, one, values | more)
                        for one in rule.unless
                        for more in self.assignments(rule, self.long(one.left + one.right), values)
                    )
                    written = self.side(rule.written, values)
                    found.append(replace(self.placed(bare, around, values), written=written, unless=unless))
                    self.check_size(rule, sum(1 + len(clause.unless) for clause in found))
                    self.check_written(rule, found[-1])
        self.check_copy(rule, found)
        return sorted(dict.fromkeys(found), key=lambda clause: -clause.length)

    def placed(self, rule: Rule, around: Around, values: Mapping[str, str]) -> Rule:
        return replace(
            rule, left=self.side(around.left, values, AT_START), right=self.side(around.right, values, AT_END)
        )

    def check_size(self, rule: SpellingRule, clauses: int) -> None:
        if clauses > 1:
            check_limit("automaton-size", _STATES_A_CLAUSE * clauses, "this rule", rule.span)

    def runs(self, rule: SpellingRule, items: Sequence[Item]) -> list[tuple[Item, ...]]:
        ways: list[Sequence[Sequence[Item]]] = [item.options if isinstance(item, Group) else [[item]] for item in items]
        self.check_size(rule, prod(map(len, ways)))
        runs = [tuple(chain(*parts)) for parts in product(*ways)]
        if len({any(letters_in(run)) for run in runs}) > 1:
            self.fail(rule.span, "all of UNDERLYING is optional", "write the insertion as a rule of its own")
        return runs

    def long(self, symbols: Side) -> dict[str, Value]:
        """The variables that may stand for several letters."""
        found = _variables(symbols).items()
        return {name: value for name, value in found if any(len(split(one)) > 1 for one in self.range_of(value))}

    def assignments(
        self, rule: SpellingRule, variables: Mapping[str, Value], given: Mapping[str, str]
    ) -> list[dict[str, str]]:
        ranges = {name: self.range_of(value) for name, value in variables.items() if name not in given}
        self.check_size(rule, prod(map(len, ranges.values())))
        longest_first = (sorted(values, key=lambda text: -len(split(text))) for values in ranges.values())
        return [dict(zip(ranges, values, strict=True)) for values in product(*longest_first)]

    def values(self, rule: SpellingRule, around: Around) -> Iterator[dict[str, str]]:
        """Each assignment to the variables that the matcher cannot bind a letter at a time."""
        read = rule.underlying + around.left + around.right
        settled, partners = self.long(read), dict(self.partners(rule, read))
        settled |= {partner.text: partner for partner in partners.values()}
        contextual = _variables(read).keys() - _variables(rule.underlying).keys()
        for name, value in _variables(tuple(chain(*(one.left + one.right for one in rule.unless)))).items():
            if name in contextual and self.range_of(value):
                settled[name] = value
            elif name in contextual:
                hint = "give this one another number, or define a @set that lists its letters"
                self.fail(value.span, f"unless cannot share {name} with the rule's context", hint)
        for values in self.assignments(rule, settled, {}):
            places = {one: self.range_of(partner).index(values[partner.text]) for one, partner in partners.items()}
            yield values | {one.text: self.range_of(one)[place] for one, place in places.items()}

    def partners(self, rule: SpellingRule, read: Side) -> Iterator[tuple[Value, Value]]:
        """A variable that stands only in WRITTEN is paired with the one that has its number, in UNDERLYING if any."""
        bound = _variables(tuple(symbol for symbol in read if not symbol.repeat))
        for name, value in _variables(rule.written).items():
            number = name.removeprefix(set_of(value))
            alike = [one for one in bound.values() if one.text == set_of(one) + number and self.range_of(one)]
            alike = [one for one in alike if one.text in _variables(rule.underlying)] or alike
            if name in bound or not self.range_of(value):
                continue
            if len(alike) != 1:
                hint = "use it after ==> too" if not alike else "give its number to just one of the other variables"
                self.fail(value.span, f"nothing gives {name} a letter", hint, "unbound-variable")
            elif len(self.range_of(value)) != len(self.range_of(alike[0])):
                sizes = " and ".join(f"{set_of(one)} has {len(self.range_of(one))}" for one in (value, alike[0]))
                hint = "paired sets need as many members each, and a member that is repeated counts once"
                self.fail(value.span, f"{name} is paired with {alike[0].text}, but {sizes}", hint, "bad-set")
            else:
                yield value, alike[0]

    def condition(self, attributes: tuple[Attribute, ...]) -> Pairs:
        for attribute in attributes:
            if attribute.negated or len(attribute.values) > 1 or attribute.values[0].kind not in ("name", "string"):
                hint = "write Name=Value, +Name or -Name; for several values, write several rules"
                self.fail(attribute.span, "a spelling rule's condition gives each feature one value", hint)
        return tuple(sorted({(attribute.name, attribute.values[0].text) for attribute in attributes}))

    def check_copy(self, rule: SpellingRule, clauses: Sequence[Rule]) -> None:
        if any(COPY in item.letters for clause in clauses for item in clause.letters()):
            first = clauses[0]
            alone = len(clauses) == 1 and first == Rule(first.written, first.underlying, anywhere=first.anywhere)
            plain = _is_plain(first.written + first.underlying) and Letter((COPY,)) not in first.underlying
            if not (alone and plain and first.underlying):
                hint = "write ['-', $stem] ==> [R], and put R in the affixes that repeat the stem"
                self.fail(rule.span, "a rule that copies the stem has plain letters, and no context or keyword", hint)

    def check_written(self, rule: SpellingRule, compiled: Rule) -> None:
        read = (*compiled.underlying, *compiled.left, *compiled.right)
        bound = {item.variable for item in read if isinstance(item, Letter) and not item.repeated}
        behind = {item.variable for item in compiled.left if isinstance(item, Letter) and not item.repeated}
        # `partners` has spoken for these.
        listed = {name for name, value in _variables(rule.written).items() if self.range_of(value)}
        written = list(letters_in(compiled.written))
        ways = prod(len(item.options) for item in compiled.written if isinstance(item, Group))
        for item in dict.fromkeys(written):
            span = rule.written[0].span.to(rule.written[-1].span)
            if item.variable and item.variable not in bound | listed:
                self.fail(span, f"nothing gives {item.variable} a letter", "use it after ==> too", "unbound-variable")
            elif item.unlisted and not item.variable:
                self.fail(span, "this does not say which letter to write", "use a variable, such as c0, on both sides")
            elif not item.variable:
                ways *= max(len(item.letters), 1) ** written.count(item)
            elif item.variable not in behind:
                ways *= len(item.letters) + _LETTERS_TO_TRY * item.unlisted
        check_limit("automaton-size", ways, "this rule", rule.span)


def compile_spelling(section: Section[SpellingRule], context: Context) -> SpellingStage:
    compiler = _Compiler(context)
    clauses = tuple(clause for rank, rule in enumerate(section.rules) for clause in compiler.clauses(rule, rank))
    optional_letters = tuple(
        symbol.span
        for rule in section.rules
        for symbol in chain(rule.written, rule.underlying, *(one.left + one.right for one in rule.contexts))
        if symbol.repeat == "?" and symbol.options[-1].kind != "string"
    )
    spans = SpanTable.of(section.rules[clause.rank].span for clause in clauses)
    return SpellingStage(Signature(), clauses, spans, optional_letters)


NOTATION = Notation(
    "Says how letters change where morphemes meet.",
    SYNTAX,
    compile_spelling,
    style=STYLE,
    precedence=7,
)
