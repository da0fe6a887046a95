"""Runs a script's commands on a stack of networks. Nothing is ever written, shown or run outside."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple, NoReturn, TypeVar

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Transducer
from ruleengine.algorithms.xerox.calculus import UNARY, Calculus, Function
from ruleengine.algorithms.xerox.expressions import Node, unescaped
from ruleengine.algorithms.xerox.flags import eliminate_flags
from ruleengine.algorithms.xerox.lexc import LEXC
from ruleengine.algorithms.xerox.lexicon import Lexicon, compile_lexicon
from ruleengine.framework.notation import Context
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.notations.foma.saved import saved_networks
from ruleengine.notations.foma.steps import Step
from ruleengine.notations.foma.syntax import SYNTAX, Command, Definition, Statement
from ruleengine.syntax.foreign import FileSyntax, unsupported

Parsed = TypeVar("Parsed")


class Network(NamedTuple):
    transducer: Transducer
    steps: tuple[Step, ...]


# Commands that only show or write something.
_OUTPUT = re.compile(
    r"(save|write|print|echo|view|apply (up|down|med) \S|(up|down|med) \S|test|ss|size|sigma|net|words|pairs|random-\w+"
    r"|(upper|lower)-words|show|help|apropos|name)\b"
)
_NO_EFFECT = re.compile(
    r"(minimi[sz]e|determini[sz]e|prune|sort|compact|epsilon-remove|cleanup)( net| sigma| in| out)?"
    r"|set (verbose|print-\S+|show-flags|quote-special|recursive-define|quit-on-fail|minimal|hopcroft-min|med-\S+) .*"
    r"|set obey-flags (?i:on)"
)
_OPERATORS = {"compose": ".o.", "union": "|", "intersect": "&", "minus": "-", "crossproduct": ".x.", "concatenate": ""}
_SUFFIXES = {"invert": ".i", "reverse": ".r", "upper-side": ".u", "lower-side": ".l", "zero-plus": "*", "one-plus": "+"}
_SUFFIXES |= {"negate": "~"}
_FILE = r"\s*<?\s*(\S.*)"
_MOST_STEPS = 500


def _refuse(span: Span, message: str, hint: str = "") -> NoReturn:
    raise RulesError(Diagnostic(span, "bad-rules", message, hint))


class Script:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._values: dict[str, Transducer] = {}
        self.calculus = Calculus(self._values, self._load)
        self.stack: list[Network] = []
        self.networks: dict[str, Network] = {}
        self.definitions: dict[str, Span] = {}
        self.lexicons: list[Lexicon] = []
        self.passed_over: list[Command] = []
        self._depth = 0
        self._commands: dict[str, Callable[..., None]] = {
            rf"source\b{_FILE}": self._source,
            rf"read lexc\b{_FILE}": self._read_lexc,
            rf"read (att|text|spaced-text)\b{_FILE}": self._read,
            rf"load(?! defined)(?: stack)?\b{_FILE}": self._load_stack,
            r"push(?: defined)? (\S+)": self._push,
            r"undefine (.+)": self._undefine,
            r"(clear|pop|turn|rotate)(?: stack)?": self._rearrange,
            rf"({'|'.join(_OPERATORS)})(?: net)?": self._combine,
            rf"({'|'.join(_SUFFIXES)})(?: net)?": self._change,
            r"eliminate flag(?:s| (\S+))": self._eliminate,
            r"substitute (symbol|defined) (\S+) for (\S+)": self._substitute,
            r"set flag-is-epsilon (?i:(on|off))": self._set_flags,
        }

    def run(self, statements: Iterable[Statement]) -> None:
        for statement in statements:
            with fst.blaming(statement.span, "this network"):
                if isinstance(statement, Definition):
                    self._define(statement)
                elif statement.text in ("quit", "exit", "bye"):
                    return
                else:
                    self._command(statement)

    def _command(self, command: Command) -> None:
        text = " ".join(command.text.split())
        for shape, carry_out in self._commands.items():
            if found := re.fullmatch(shape, text):
                return carry_out(command.span, *found.groups())
        if _OUTPUT.match(text):
            self.passed_over.append(command)
        elif not _NO_EFFECT.fullmatch(text):
            name = " ".join(text.split()[: 2 if text.startswith(("read", "set", "load", "apply")) else 1])
            hint = "rules never run other programs" if name == "system" else did_you_mean(name, ["define", "regex"])
            raise RulesError(unsupported(command.span, f"the command {name}", hint))
        return None

    def _define(self, definition: Definition) -> None:
        name, parameters, expression, span = definition
        if name:
            self.definitions[name] = span
        if parameters is not None and expression:
            self.calculus.functions[name] = Function(parameters, expression)
            return
        network = self._network(expression, name or "regex", span) if expression else self._pop(span)
        if not expression and len(network.steps) == 1:
            network = network._replace(steps=(network.steps[0]._replace(name=name),))
        if name:
            self.networks[name], self._values[name] = network, network.transducer
        else:
            self.stack.append(network)

    def _network(self, node: Node, name: str, span: Span) -> Network:
        """The steps of a composition are kept apart, so that an explanation can name each."""
        if node.kind == "name" and node.texts[0] in self.networks:
            self.calculus.used.add(node.texts[0])
            return self.networks[node.texts[0]]
        if node.kind != "chain" or set(node.texts) != {".o."}:
            transducer = self.calculus.value(node)
            return Network(transducer, (Step(name, span, transducer),))
        return self._composed([self._network(operand, name, operand.span) for operand in node.operands], span)

    def _composed(self, parts: list[Network], span: Span) -> Network:
        whole = self.calculus.chained([".o."] * (len(parts) - 1), (part.transducer for part in parts))
        steps = tuple(step for part in parts for step in part.steps)
        return Network(whole, steps if len(steps) <= _MOST_STEPS else (Step("regex", span, whole),))

    def _pop(self, span: Span) -> Network:
        if not self.stack:
            _refuse(span, "there is no network on the stack", "put one there with regex or read lexc")
        return self.stack.pop()

    def _put(self, span: Span, name: str, transducer: Transducer) -> None:
        transducer = fst.minimise(transducer)
        self.stack.append(Network(transducer, (Step(name, span, transducer),)))

    def _statements(self, syntax: FileSyntax[Parsed], path: str, span: Span) -> list[Parsed]:
        problems: list[Diagnostic] = []
        statements = syntax.statements(self._context.read(path.strip('"'), span), problems)
        if problems:
            raise RulesError(problems)
        return statements

    def _source(self, span: Span, path: str) -> None:
        check_limit("rule-nesting", 5 * self._depth, "this chain of sources", span)
        self._depth += 1
        self.run(self._statements(SYNTAX, path, span))
        self._depth -= 1

    def _read_lexc(self, span: Span, path: str) -> None:
        lexicon = compile_lexicon(
            self._statements(LEXC, path, span), span, self._context.report, self.calculus.like_foma
        )
        self.lexicons.append(lexicon)
        transducer = lexicon.transducer()
        self.stack.append(Network(transducer, (Step("lexicon", span, transducer, lexicon),)))

    def _load(self, kind: str, path: str, span: Span) -> Transducer:
        if kind == "re":
            raise RulesError(unsupported(span, '@re"…"', "define the expression in a script, and source that"))
        source = self._context.read(path.strip('"'), span)
        if kind in ("", "bin"):
            return saved_networks(source, span)[0]
        if kind == "att":
            return fst.read_att(source.lines, source.name)
        builder = fst.Builder()
        builder.final(end := builder.state())
        for entry in re.split(r"\n\s*\n" if kind == "stxt" else "\n", source.text.strip("\n")):
            sides = [[{"0": "", "%0": "0"}.get(one, one) for one in line.split()] for line in entry.split("\n")]
            if kind == "stxt" and len(sides) > 2:
                _refuse(span, f"{source.name} has more than two lines with no blank line between them")
            if entry:
                upper, lower = (sides[0], sides[-1]) if kind == "stxt" else (list(entry), list(entry))
                builder.path(0, end, list(zip(upper + [""] * len(lower), lower + [""] * len(upper), strict=True)))
        return fst.minimise(builder.build())

    def _read(self, span: Span, kind: str, path: str) -> None:
        self._put(span, path, self._load({"text": "txt", "spaced-text": "stxt"}.get(kind, kind), path, span))

    def _load_stack(self, span: Span, path: str) -> None:
        for network in saved_networks(self._context.read(path, span), span):
            self._put(span, path, network)

    def _defined(self, span: Span, name: str) -> Network:
        if name not in self.networks:
            _refuse(span, f"{name} is not defined", did_you_mean(name, self.networks))
        self.calculus.used.add(name)
        return self.networks[name]

    def _push(self, span: Span, name: str) -> None:
        self.stack.append(self._defined(span, name))

    def _undefine(self, span: Span, names: str) -> None:
        for name in names.split():
            self._defined(span, name)
            del self.networks[name], self._values[name]

    def _rearrange(self, span: Span, how: str) -> None:
        if how == "pop":
            self._pop(span)
        else:
            self.stack = {"clear": [], "turn": self.stack[::-1], "rotate": self.stack[-1:] + self.stack[:-1]}[how]

    def _combine(self, span: Span, how: str) -> None:
        """The top of the stack comes first."""
        count = 2 if how in ("minus", "crossproduct") else max(len(self.stack), 2)
        parts = [self._pop(span) for _ in range(count)]
        transducers = (part.transducer for part in parts)
        if how == "compose":
            self.stack.append(self._composed(parts, span))
        elif how == "concatenate":
            self._put(span, how, fst.concatenate(*transducers))
        else:
            self._put(span, how, self.calculus.chained([_OPERATORS[how]] * (count - 1), transducers))

    def _change(self, span: Span, how: str) -> None:
        self._put(span, how, UNARY[_SUFFIXES[how]](self._pop(span).transducer))

    def _eliminate(self, span: Span, feature: str | None) -> None:
        """The relation stays the same, and so the steps still explain it."""
        network = self._pop(span)
        transducer, [first, *others] = eliminate_flags(network.transducer, feature), network.steps
        self.stack.append(Network(transducer, network.steps if others else (first._replace(transducer=transducer),)))

    def _substitute(self, span: Span, kind: str, new: str, old: str) -> None:
        transducer = self._pop(span).transducer
        old, symbol = (fst.EPSILON if one == "0" else unescaped(one.strip('"') or one) for one in (old, new))
        if not old:
            _refuse(span, "nothing can be substituted for 0")
        if kind == "symbol":
            self._put(span, "substitute", fst.relabel(transducer, {old: symbol}))
        else:
            self._put(span, "substitute", fst.substitute(transducer, old, self._defined(span, new).transducer))

    def _set_flags(self, _: Span, value: str) -> None:
        self.calculus.flags_pass = value.lower() == "on"
