"""From two-level rules to automata. Karttunen and Beesley (1992), "Two-level rule compiler"; and as HFST does it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, product
from math import prod

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import EPSILON, IDENTITY, Transducer
from ruleengine.algorithms.xerox.calculus import containing, repeated
from ruleengine.algorithms.xerox.expressions import Node, unescaped
from ruleengine.algorithms.xerox.labels import Labels, Pair, both, either, without
from ruleengine.algorithms.xerox.replacing import BOUNDARY
from ruleengine.algorithms.xerox.two_level import EDGE, Clause, Constraint, TwoLevelRules
from ruleengine.algorithms.xerox.two_level_faults import rival_clauses
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.notations.twol.syntax import ANY, Block, Declaration, Definition, Rule, Statement

Values = Mapping[str, str]

_BINARY: dict[str, Callable[[Transducer, Transducer], Transducer]] = {"|": either, "&": both, "-": without}


def _symbol(text: str) -> str:
    return {"0": EPSILON, ".#.": BOUNDARY}.get(text, unescaped(text))


def _pairs_in(nodes: Sequence[Node]) -> Iterator[Node]:
    for node in nodes:
        yield from [node] if node.kind == "pair" else _pairs_in(node.operands)


def _nodes_of(rule: Rule) -> list[Node]:
    return [
        *([rule.centre] if isinstance(rule.centre, Node) else rule.centre),
        *chain(*rule.contexts, *rule.exceptions),
    ]


class Compiler:
    def __init__(self, statements: Sequence[Statement]) -> None:
        self.used: set[str] = set()
        self.sets: dict[str, list[str]] = {}
        self.definitions = {one.name: one for one in statements if isinstance(one, Definition)}
        declarations = [one for one in statements if isinstance(one, Declaration)]
        for declaration in (one for one in declarations if one.kind == "Sets"):
            self.sets[declaration.name] = list(chain(*(self._members(pair.texts[0]) for pair in declaration.pairs)))
        listed = {
            kind: [p for one in declarations if one.kind == kind for p in one.pairs]
            for kind in ("Alphabet", "Diacritics")
        }
        self._diacritics = [_symbol(pair.texts[0]) for pair in listed["Diacritics"]]
        declared = [(_symbol(pair.texts[0]), _symbol(pair.texts[-1])) for pair in listed["Alphabet"]]
        declared += [(diacritic, EPSILON) for diacritic in self._diacritics]
        self.instances = [(one, values) for one in statements if isinstance(one, Rule) for values in self._values(one)]
        self.strangers: dict[str, Span] = {}
        self.declared = {*chain(*declared), EPSILON, BOUNDARY, "#"}
        pairs = dict.fromkeys([(IDENTITY, IDENTITY), EDGE, *declared, *self._mentioned()])
        self.pairs = tuple(pair for pair in pairs if pair != (EPSILON, EPSILON))
        self.labels = Labels(self.pairs)
        self._compiled: dict[object, Transducer] = {}
        self._open: list[str] = []

    def _members(self, name: str) -> list[str]:
        self.used.add(name)
        return self.sets.get(name, [name])

    def _block(self, block: Block) -> list[dict[str, str]]:
        for binding in block.bindings:
            if binding.is_set and binding.values[0] not in self.sets:
                hint = did_you_mean(binding.values[0], self.sets) or "list values in brackets: where V in ( a e )"
                raise RulesError(Diagnostic(binding.span, "unknown-set", f"there is no set {binding.values[0]}", hint))
        lists = [list(chain(*map(self._members, binding.values))) for binding in block.bindings]
        span, variables = block.bindings[0].span, [binding.variable for binding in block.bindings]
        if block.matcher == "matched":
            if len(set(map(len, lists))) > 1:
                sizes = " and ".join(str(len(values)) for values in lists)
                raise RulesError(Diagnostic(span, "syntax", f"matched variables need lists of one length, not {sizes}"))
            return [dict(zip(variables, values, strict=True)) for values in zip(*lists, strict=True)]
        check_limit("repetition", prod(map(len, lists)), "the number of ways to fill in these variables", span)
        return [
            {variable: value for variable, (_, value) in zip(variables, chosen, strict=True)}
            for chosen in product(*map(enumerate, lists))
            if block.matcher == "freely" or len(dict(chosen)) == len(chosen)
        ]

    def _values(self, rule: Rule) -> list[Values]:
        blocks = list(map(self._block, rule.blocks))
        check_limit("repetition", prod(map(len, blocks)), "the number of ways to fill in these variables", rule.span)
        return [{name: value for part in parts for name, value in part.items()} for parts in product(*blocks)]

    def _mentioned(self) -> Iterator[Pair]:
        """A pair that a rule spells out is feasible, even if the alphabet lacks it."""
        places: list[tuple[list[Node], Values]] = [([one.expression], {}) for one in self.definitions.values()]
        for nodes, values in places + [(_nodes_of(rule), values) for rule, values in self.instances]:
            for pair in _pairs_in(nodes):
                texts = [values.get(text, text) for text in pair.texts]
                self.used.update(texts)
                symbols = [_symbol(t) for t in texts if t != ANY and t not in self.sets and t not in self.definitions]
                for symbol in set(symbols) - self.declared:
                    self.strangers.setdefault(symbol, pair.span)
                if len(symbols) == len(texts) and BOUNDARY not in symbols:
                    yield symbols[0], symbols[-1]

    def _matching(self, pair: Node, values: Values) -> list[int]:
        """A set on its own is that set on both sides. `#` is also the edge of the word."""
        texts = [values.get(text, text) for text in pair.texts]
        upper, lower = (None if t == ANY else set(map(_symbol, self._members(t))) for t in (texts[0], texts[-1]))
        has_edge = texts[0] in ("#", ".#.") or upper is lower is None
        return [
            number
            for number, (above, below) in enumerate(self.pairs)
            if (
                has_edge
                if above == BOUNDARY
                else (upper is None or above in upper) and (lower is None or below in lower)
            )
        ]

    def _expression(self, node: Node, values: Values) -> Transducer:
        key = _shape(node, values)
        if key not in self._compiled:
            self._compiled[key] = fst.minimise(self._operation(node, values))
        return self._compiled[key]

    def _defined(self, name: str, span: Span) -> Transducer:
        if name in self._open:
            raise RulesError(Diagnostic(span, "syntax", f"{name} is defined by itself"))
        check_limit("rule-nesting", 5 * len(self._open), "this chain of definitions", span)
        self._open.append(name)
        defined = self._expression(self.definitions[name].expression, {})
        self._open.pop()
        return defined

    def _operation(self, node: Node, values: Values) -> Transducer:
        labels = self.labels
        if node.kind == "pair":
            name = values.get(node.texts[0], node.texts[0])
            if name in self.definitions:
                return self._defined(name, node.span)
            return fst.epsilon() if set(node.texts) == {"0"} else labels.one_of(self._matching(node, values))
        operands = [self._expression(operand, values) for operand in node.operands]
        if node.kind == "sequence":
            return fst.concatenate(*operands) if operands else fst.epsilon()
        if node.kind == "chain":
            result = operands[0]
            for sign, other in zip(node.texts, operands[1:], strict=True):
                result = fst.ignore(result, other) if sign == "/" else _BINARY[sign](result, other)
            return result
        [operand] = operands
        if node.kind in "~\\":
            return without(labels.anything if node.kind == "~" else labels.any, operand)
        if node.kind[0] == "$":
            return containing(node.kind, operand, labels.any, labels.anything)
        return repeated(operand, *{"*": ("0", ""), "+": ("1", ""), "()": ("0", "1")}.get(node.kind, node.texts))

    def _contexts(self, rule: Rule, values: Values) -> Transducer:
        labels = self.labels
        middle = labels.anything if isinstance(rule.centre, Node) else fst.optional(labels.any)
        written = {_symbol(values.get(text, text)) for pair in _pairs_in(_nodes_of(rule)) for text in pair.texts}
        unseen = [self.pairs.index((diacritic, EPSILON)) for diacritic in self._diacritics if diacritic not in written]

        def marked(contexts: tuple[tuple[Node, Node], ...]) -> Iterator[Transducer]:
            for context in contexts:
                left, right = (self._expression(side, values) for side in context)
                if unseen:
                    left, right = (fst.ignore(side, labels.one_of(unseen)) for side in (left, right))
                yield labels.marked(left, middle, right)

        key = (*(_shape(node, values) for node in chain(*rule.contexts, *rule.exceptions)), rule.span, *unseen)
        if key not in self._compiled:
            found = either(*marked(rule.contexts))
            for exception in marked(rule.exceptions):
                found = without(found, exception)
            self._compiled[key] = found
        return self._compiled[key]

    def _clauses(self) -> Iterator[tuple[Clause, Transducer]]:
        """Each with its centre."""
        for rule, values in self.instances:
            with fst.blaming(rule.span, "this rule"):
                clause = Clause(rule.name, rule.span, rule.operator, (), self._contexts(rule, values))
                if isinstance(rule.centre, Node):
                    centre = self._expression(rule.centre, values)
                    yield clause._replace(centre=tuple(sorted(int(a) for a, _ in fst.labels(centre)))), centre
                    continue
                labels = chain(*(self._matching(pair, values) for pair in rule.centre))
                found = [label for label in dict.fromkeys(labels) if self.pairs[label] != EDGE]
                yield from ((clause._replace(centre=(label,)), self.labels.one_of([label])) for label in found)
                if not found:
                    yield clause, self.labels.one_of([])

    def _rivals(self, centre: Transducer) -> Transducer:
        """The other ways to write what the centre has on its lexical side. To insert nothing is one of them."""
        builder = fst.Builder(self.labels.symbols)
        for _ in range(1, centre.states):
            builder.state()
        for arc in centre.arcs():
            upper = self.pairs[int(arc.upper)][0]
            others = [str(label) for label, pair in enumerate(self.pairs) if pair[0] == upper]
            for other in others if upper else [*others, EPSILON]:
                builder.arc(arc.source, arc.target, other)
        for state in centre.finals.tolist():
            builder.final(state)
        return without(builder.build(), centre)

    def compile(self, resolves_left: bool) -> TwoLevelRules:
        labels, found = self.labels, list(self._clauses())
        clauses = [clause for clause, _ in found]
        demanding = narrowed(clauses, self.pairs) if resolves_left else [clause.contexts for clause in clauses]
        clauses = [
            clause if own is clause.contexts else clause._replace(demanding=own)
            for clause, own in zip(clauses, demanding, strict=True)
        ]
        constraints, allowing = [], dict[object, list[int]]()
        for number, (clause, centre) in enumerate(found):
            with fst.blaming(clause.span, "this rule"):
                if "=>" in clause.operator:
                    is_pair = centre.states == 2 and len(centre.target) == 1
                    allowing.setdefault(clause.centre if is_pair else number, []).append(number)
                if "<=" in clause.operator:
                    operator = "/<=" if clause.operator == "/<=" else "<="
                    wrong = labels.anywhere(centre if operator == "/<=" else self._rivals(centre))
                    constraints.append(
                        Constraint(operator, (number,), labels.forbidding(both(demanding[number], wrong)))
                    )
        for numbers in allowing.values():
            with fst.blaming(clauses[numbers[0]].span, "this rule"):
                stray = labels.anywhere(found[numbers[0]][1])
                for number in numbers:
                    stray = without(stray, clauses[number].contexts)
                constraints.append(Constraint("=>", tuple(numbers), labels.forbidding(stray)))
        alphabet = tuple(symbol for symbol in dict.fromkeys(chain(*self.pairs)) if symbol not in (EPSILON, IDENTITY))
        return TwoLevelRules(self.pairs, alphabet, tuple(clauses), tuple(constraints))


def _shape(node: Node, values: Values) -> object:
    """Equal for expressions that are written alike."""
    texts = tuple(values.get(text, text) for text in node.texts) if node.kind == "pair" else node.texts
    return node.kind, texts, *(_shape(operand, values) for operand in node.operands)


def narrowed(clauses: Sequence[Clause], pairs: Sequence[Pair]) -> list[Transducer]:
    """Where the contexts of one clause lie within those of its rival, the more general one gives way."""
    contexts = [clause.contexts for clause in clauses]
    for first, second in sorted(rival_clauses(clauses, pairs), key=lambda rivals: rivals[::-1]):
        for general, specific in ((first, second), (second, first)):
            if fst.is_empty(fst.difference(contexts[specific], contexts[general])):
                contexts[general] = without(contexts[general], contexts[specific])
                break
    return contexts
