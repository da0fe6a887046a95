"""The package `regex`, as far as rules use it, on the matcher of `re`.

An expression is respelled until `re` can parse it, and the tree is then mended: Unicode classes become ranges, and
groups get the numbers that `regex` gives them. Any other form that `re` cannot parse is an error.
"""

from __future__ import annotations

import json
import re
import warnings
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import chain
from pathlib import Path
from re import ASCII, DOTALL, IGNORECASE, MULTILINE, UNICODE, VERBOSE, Match, error, escape
from typing import Any

from ruleengine.playground.export.stand_ins.backtracking import REPEATS, Backtracker, compiler, op, parser

__all__ = ["ASCII", "DOTALL", "IGNORECASE", "MULTILINE", "UNICODE", "VERBOSE", "Match", "error", "escape"]

Node = tuple[Any, Any]

PROPERTIES_FILE = Path(__file__).with_name("properties.json")

# Private-use characters, each of which stands for a class or a back-reference while `re` parses.
_FIRST_PLACEHOLDER, _FIRST_REFERENCE = 0x10F000, 0x10E000
_ESCAPE = r"\\[pP](?:\{[^}]*\}|[A-Z])|\\N\{[^}]*\}|\\."
_MEMBER = re.compile(rf"{_ESCAPE}|\[:\^?\w+:\]|.", re.DOTALL)
_PIECE = re.compile(
    rf"(?P<set>(?P<opening>\[\^?+)(?P<members>\]?+(?:\\.|\[:\^?\w+:\]|[^\]\\])*+)\])|\(\?#[^)]*\)"
    r"|(?P<reference>\\[1-9]\d?(?!\d)|\\g<\w+>|\(\?P=\w+\))|\(\?\((?P<condition>\w+)\)|\(\?(?P<flags>[imsx-]+)\)"
    rf"|(?P<group>\((?!\?)|\(\?P?<(?P<name>\w+)>)|\(\?\||[(|)]|{_ESCAPE}"
    r"|(?P<fuzzy>\{(?:\d+<=?)?[deis](?:[<,+][^}]*)?\})",
    re.DOTALL,
)
_SHORT_CLASSES = {"w": "Word", "s": "Space", "d": "Nd", "h": "Blank"}
# Unicode's annex 29, table 1b.
_GRAPHEME = (
    r"(?>\r\n|[\r\n\p{GCB=Control}]|\p{GCB=Prepend}*(?:"
    r"\p{GCB=L}*(?:\p{GCB=V}+|\p{GCB=LV}\p{GCB=V}*|\p{GCB=LVT})\p{GCB=T}*|\p{GCB=L}+|\p{GCB=T}+|\p{GCB=RI}{2}"
    r"|\p{ExtPict}(?:\p{GCB=Extend}*\u200d\p{ExtPict})*"
    r"|\p{InCB=Consonant}(?:\p{InCB=Extend}*\p{InCB=Linker}[\p{InCB=Extend}\p{InCB=Linker}]*\p{InCB=Consonant})+"
    r"|[^\r\n\p{GCB=Control}])[\p{GCB=Extend}\u200d\p{GCB=SpacingMark}]*)"
)
_SPELLED_OUT = {
    r"\X": _GRAPHEME,
    r"\b": r"(?:(?<=\w)(?!\w)|(?<!\w)(?=\w))",
    r"\B": r"(?:(?<=\w)(?=\w)|(?<!\w)(?!\w))",
    r"\m": r"(?:(?<!\w)(?=\w))",
    r"\M": r"(?:(?<=\w)(?!\w))",
    r"\z": r"\Z",
}


@cache
def _properties() -> Any:
    return json.loads(PROPERTIES_FILE.read_bytes())


@cache
def _ranges(name: str, is_negated: bool) -> list[Node]:
    key = re.sub(r"[\s_-]", "", name).upper().replace(":", "=")
    if key not in _properties()["names"]:
        raise error(f"unknown property {name}")
    edges = _properties()["edges"][_properties()["names"][key]]
    edges = [0, *edges, 0x110000] if is_negated else edges
    return [(op.RANGE, (first, end - 1)) for first, end in zip(edges[::2], edges[1::2], strict=True) if first < end]


@dataclass
class _Bracket:
    restart: int | None = None  # in (?|…), the count of groups with which each alternative starts
    most_groups: int = 0
    flags: list[str] = field(default_factory=list)


class _Brackets:
    """Numbers groups as `regex` does, and gives a flag the rest of its bracket."""

    def __init__(self) -> None:
        self.numbers, self.names = [0], dict[str, int]()  # the first by the number that `re` gives
        self.references: list[str] = []  # to groups, which in a look-behind may come after them
        self._count, self._open = 0, [_Bracket()]

    def number_of(self, group: str) -> int:
        number = int(group) if group.isdigit() else self.names.get(group, -1)
        if number not in self.numbers:
            raise error(f"unknown group {group}")
        return number

    def closing(self) -> str:
        return ")" * len(self._open[-1].flags)

    def respelled(self, found: Match[str]) -> str:
        piece, inner = found[0], self._open[-1]
        if found["reference"]:
            self.references.append(re.findall(r"\w+", piece)[-1])
            return f"(?:{chr(_FIRST_REFERENCE + len(self.references) - 1)}{{1}})"
        if found["flags"]:
            inner.flags.append(f"(?{found['flags']}:")
            return inner.flags[-1]
        if piece == "|":
            inner.most_groups = max(inner.most_groups, self._count)
            self._count = self._count if inner.restart is None else inner.restart
            return f"{self.closing()}|{''.join(inner.flags)}"
        if piece == ")":
            if len(self._open) == 1:
                raise error("unbalanced parenthesis")
            self._count = max(inner.most_groups, self._count)
            return ")" * (len(self._open.pop().flags) + 1)
        self._open.append(_Bracket(self._count if piece == "(?|" else None))
        if found["group"]:
            self._count += found["name"] not in self.names
            self.numbers.append(self.names.setdefault(found["name"], self._count) if found["name"] else self._count)
            return "("
        return (
            f"(?({self.numbers.index(self.number_of(tested))})"
            if (tested := found["condition"])
            else piece.replace("|", ":")
        )


class _Translation:
    def __init__(self, expression: str, flags: int) -> None:
        self._classes: dict[int, list[Node]] = {}
        self._brackets = brackets = _Brackets()
        self._is_beyond_re = False
        self._is_ascii = bool(flags & ASCII or re.match(r"\(\?[a-z]*a[a-z]*\)", expression))
        try:
            with warnings.catch_warnings(action="ignore"):
                parsed = parser.parse(self._respelled(expression) + brackets.closing(), flags)
        except error as fault:
            raise error(f"{fault.msg} (in the browser, some rare forms of expression are missing)") from None
        self._parsed, self._numbers, self._state = parsed, brackets.numbers, parsed.state
        self._state.groupdict = brackets.names
        self._state.groupwidths = [(0, op.MAXREPEAT)] * (max(self._numbers) + 1)

    def _respelled(self, expression: str) -> str:
        return _PIECE.sub(self._piece, expression)

    def _piece(self, found: Match[str]) -> str:
        if found["fuzzy"]:
            raise error("fuzzy matching is not possible")
        if found["set"]:
            members = [self._class(member) or member for member in _MEMBER.findall(found["members"])]
            # Beside a class, a hyphen stands for itself.
            for at in (at for at, member in enumerate(members) if member == "-"):
                if any(ord(other[0]) in self._classes for other in members[max(at - 1, 0) : at + 2]):
                    members[at] = r"\-"
            return f"{found['opening']}{''.join(members)}]"
        if found["reference"] or (found[0][0] in "(|)" and not found[0].startswith("(?#")):
            return self._brackets.respelled(found)
        if found[0] in _SPELLED_OUT:
            return self._respelled(_SPELLED_OUT[found[0]])
        return self._class(found[0]) or found[0]

    def _class(self, written: str) -> str | None:
        if written.startswith((r"\p", r"\P", "[:")) and len(written) > 2:
            name = written[2:].strip("{}:]")
            is_negated, name = (written[1] == "P") != name.startswith("^"), name.lstrip("^")
            if written[0] == "[" and name in ("alnum", "digit", "punct", "xdigit"):
                name = f"posix_{name}"
        elif written[0] == "\\" and written[1:].lower() in _SHORT_CLASSES and not self._is_ascii:
            is_negated, name = written[1].isupper(), _SHORT_CLASSES[written[1].lower()]
        else:
            return None
        placeholder = _FIRST_PLACEHOLDER + len(self._classes)
        self._classes[placeholder] = _ranges(name, is_negated)
        return chr(placeholder)

    def compiled(self, is_partial: bool) -> Any:
        tree = self._mended(self._parsed, is_partial)
        return Backtracker(tree) if self._is_beyond_re else compiler.compile(tree)

    def _sequence(self, nodes: Any) -> Any:
        return parser.SubPattern(self._state, list(nodes))

    def _either(self, sequences: Any) -> Node:
        return op.BRANCH, (None, [self._sequence(nodes) for nodes in sequences])

    def _mended(self, nodes: Any, is_partial: bool) -> Any:
        return self._sequence(self._node(kind, value, is_partial) for kind, value in nodes)

    def _node(self, kind: Any, value: Any, is_partial: bool) -> Node:
        """In a partial match, the end of the text passes every test."""
        if kind is op.BRANCH:
            return self._either(self._mended(nodes, is_partial) for nodes in value[1])
        if kind is op.SUBPATTERN:
            return kind, (value[0] and self._numbers[value[0]], *value[1:3], self._mended(value[3], is_partial))
        if kind in REPEATS:
            return kind, (*value[:2], self._mended(value[2], is_partial))
        if kind is op.ATOMIC_GROUP:
            return kind, self._mended(value, is_partial)
        if kind is op.GROUPREF_EXISTS:
            return kind, (self._numbers[value[0]], *(side and self._mended(side, is_partial) for side in value[1:]))
        test = self._test(kind, value, is_partial)
        return self._either([[test], [(op.AT, op.AT_END_STRING)]]) if is_partial else test

    def _test(self, kind: Any, value: Any, is_partial: bool) -> Node:
        if kind in (op.ASSERT, op.ASSERT_NOT):
            inner = self._mended(value[1], is_partial and kind is op.ASSERT and value[0] > 0)
            self._is_beyond_re |= value[0] < 0 and len(set(inner.getwidth())) > 1
            return kind, (value[0], inner)
        if kind is op.LITERAL and 0 <= value - _FIRST_REFERENCE < len(self._brackets.references):
            return op.GROUPREF, self._brackets.number_of(self._brackets.references[value - _FIRST_REFERENCE])
        if kind in (op.LITERAL, op.NOT_LITERAL) and value in self._classes:
            kind, value = op.IN, [(op.NEGATE, None)] * (kind is op.NOT_LITERAL) + [(op.LITERAL, value)]
        if kind is op.IN:
            own = (self._classes.get(item[1], [item]) if item[0] is op.LITERAL else [item] for item in value)
            return kind, list(chain(*own))
        return kind, value


class Pattern:
    """`timeout` is passed over, since the page ends a run that takes too long. A partial match is only true or not."""

    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self._translation = pattern, _Translation(pattern, flags)
        self._whole: re.Pattern[str] = self._translation.compiled(is_partial=False)

    @cached_property
    def _partial(self) -> re.Pattern[str]:
        partial: re.Pattern[str] = self._translation.compiled(is_partial=True)
        return partial

    def match(self, text: str, *place: int, partial: bool = False, timeout: object = None) -> Match[str] | None:
        return (self._partial if partial else self._whole).match(text, *place)

    def fullmatch(self, text: str, *place: int, partial: bool = False, timeout: object = None) -> Match[str] | None:
        return (self._partial if partial else self._whole).fullmatch(text, *place)

    def search(self, text: str, *place: int, timeout: object = None) -> Match[str] | None:
        return self._whole.search(text, *place)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._whole, name)


@lru_cache(maxsize=1000)
def compile(pattern: str, flags: int = 0) -> Pattern:
    return Pattern(pattern, int(flags))


def match(pattern: str, text: str, flags: int = 0) -> Match[str] | None:
    return compile(pattern, flags).match(text)


def fullmatch(pattern: str, text: str, flags: int = 0, timeout: object = None) -> Match[str] | None:
    return compile(pattern, flags).fullmatch(text)


def findall(pattern: str, text: str, flags: int = 0) -> Any:
    return compile(pattern, flags).findall(text)


def remember_classes() -> None:
    """`re` visits each letter of a class whenever it compiles one, and a grammar has the same few hundreds of times."""
    optimise, known = compiler._optimize_charset, dict[object, Any]()

    def remembered(members: list[Node], *case: Any) -> Any:
        key = (*members, *map(id, case))
        if key not in known:
            known[key] = optimise(members, *case)
        return known[key]

    vars(compiler)["_optimize_charset"] = remembered
