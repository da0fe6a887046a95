"""The check that finds a test for a word which the tokeniser never leaves whole."""

from __future__ import annotations

import random
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Protocol, runtime_checkable

from ruleengine.framework.checks import Check, Finding, Unit
from ruleengine.matching.resolver import Resolver
from ruleengine.model.stage import Tokeniser
from ruleengine.model.typography import fold
from ruleengine.syntax.expressions import compiled, seconds_allowed
from ruleengine.syntax.nodes import Attribute, TokenTest, Value

SPLIT_WORD = Check(
    "split-word",
    "warning",
    "A rule asks for a word that the tokeniser always divides, so it never matches raw text. An expression is tried on "
    "examples of each alternative. Nothing is reported in rules that need annotated input, or in a section of over 300 "
    "rules, which was probably learned from a corpus with its own splitting.",
    '@chunks\nTITLE = "Mr."\n',
    '@tokens\nkeep Mr.\n\n@chunks\nTITLE = "Mr."\n',
)

MOST_WRITTEN_RULES = 300
_EXAMPLES, _LONGEST_EXAMPLE = 8, 30
# A clitic is a word only as part of a longer token.
_FRAMES = ("{}", "do{}")
_PIECES_OF_EXPRESSION = re.compile(r"\\.|\[\^?\]?(?:\\.|[^]\\])*\]|.", re.DOTALL)
_SIGN, _NO_SIGN = re.compile(r"\\[./]|[-',: ]"), re.compile(r"\[[^]]*\]|\(\?\w*:|\{[\d,]*\}")
_NO_WORD = re.compile(r"<.*>|\.\.\.|-[A-Z]+-")


@runtime_checkable
class _HasContexts(Protocol):
    def gives_in_some_context(self, word: str) -> bool: ...


class _Asked(NamedTuple):
    value: Value
    words: list[str]  # The test is sound if the tokeniser can give any of these.


def _alternatives(expression: str) -> list[str]:
    flags = re.match(r"(?:\(\?[a-zA-Z]+\))*", expression)
    start = flags[0] if flags else ""
    found, depth = [start], 0
    for piece in _PIECES_OF_EXPRESSION.findall(expression[len(start) :]):
        depth += (piece == "(") - (piece == ")")
        if piece == "|" and not depth:
            found.append(start)
        else:
            found[-1] += piece
    return found


def _examples(expression: str) -> list[str]:
    """Random walks through the prefixes that can still match. Empty unless each walk ends in a match."""
    from regex import error

    signs, choices, found = sorted({*expression, *"aZ19"} - {"\\"}), random.Random(0), []
    try:
        match = compiled(expression).fullmatch
        for _ in range(_EXAMPLES):
            text = ""
            while not (text and match(text, timeout=seconds_allowed())):
                onward = (text + sign for sign in choices.sample(signs, len(signs)))
                text = next((longer for longer in onward if match(longer, partial=True, timeout=seconds_allowed())), "")
                if not 0 < len(text) <= _LONGEST_EXAMPLE:
                    return []
            found.append(text)
    except (error, TimeoutError):
        return []
    return found


def _words_in(reference: TokenTest | Attribute, resolver: Resolver) -> Iterator[tuple[Value, bool]]:
    """The values that are compared with the word, and whether in any letter case."""
    for test in reference.attributes if isinstance(reference, TokenTest) else (reference,):
        if test.name in ("word", "lower"):
            yield from ((value, test.name == "lower") for value in resolver.expanded(test.values))
    if isinstance(reference, TokenTest) and reference.primary:
        for value in resolver.expanded([reference.primary]):
            is_bare_word = value.kind == "name" and value.text.islower() and not re.search(r"[_:]|\.$", value.text)
            if value.kind == "string" or (is_bare_word and not resolver.is_known(value.text)):
                yield value, is_bare_word


def _asked(unit: Unit[Any, Any], references: Iterable[TokenTest | Attribute], own: Iterable[str]) -> Iterator[_Asked]:
    resolver = unit.resolver({*own, *(unit.stage.signature.values.get("label") or ())})
    for value, any_case in dict.fromkeys(found for reference in references for found in _words_in(reference, resolver)):
        if value.kind == "regex":
            options = (option for option in _alternatives(value.text) if _SIGN.search(_NO_SIGN.sub("", option)))
            yield from (_Asked(value, _examples(option)) for option in options)
        elif value.kind != "variable" and not _NO_WORD.fullmatch(value.text):
            yield _Asked(value, [value.text, *((value.text.title(), value.text.upper()) if any_case else ())])


def split_words(
    unit: Unit[Any, Any], references: Iterable[TokenTest | Attribute], own: Iterable[str] = ()
) -> Iterator[tuple[str, Finding]]:
    stated = [other.stage for other in unit.pipeline if isinstance(other.stage, Tokeniser)]
    signature, layers = unit.stage.signature, unit.flow.layers
    needs_annotation = not stated and not layers and (signature.requires or signature.expected_tags)
    if needs_annotation or unit.flow.fed or "translation" in layers or len(unit.section.rules) > MOST_WRITTEN_RULES:
        return
    tokeniser = stated[-1] if stated else unit.context.tokeniser()
    asked = [one for one in _asked(unit, references, own) if one.words]
    words = list(dict.fromkeys(word for one in asked for word in one.words))
    batch, owners = tokeniser.split_each([frame.format(word) for word in words for frame in _FRAMES], one_sentence=True)
    pieces = {owner: batch.words_of(sentence) for sentence, owner in enumerate(owners)}
    alone = {word: pieces.get(number * len(_FRAMES), []) for number, word in enumerate(words)}
    given = {piece for found in pieces.values() for piece in found}

    def is_whole(word: str) -> bool:
        if len(alone[word]) < 2 or word in given:
            return True
        if isinstance(tokeniser, _HasContexts) and tokeniser.gives_in_some_context(word):
            return True
        # A stage above may join words again.
        trial = unit.inspector.trial(word, "lines")
        return trial is not None and fold(word) in map(fold, trial.before.column("form").tolist())

    for value, options in asked:
        if not any(map(is_whole, options)):
            word, written = options[0], unit.inspector.excerpt(value.span)
            what = f"{word}, which this matches," if value.kind == "regex" else "this"
            hint = "ask for each of these words" + (f", or add to @tokens: keep {written}" if " " not in word else "")
            message = f"in raw text {what} is {len(alone[word])} words: {' '.join(alone[word])}"
            yield SPLIT_WORD.code, Finding(value.span, message, hint)
