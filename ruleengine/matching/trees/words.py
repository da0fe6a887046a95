"""A word as tree rules see it, and token tests as functions of one word."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from ruleengine.matching.conditions import AllOf, Condition, Is, Not
from ruleengine.model import attributes
from ruleengine.model.features import format_features, parse_features
from ruleengine.model.text import nfc

TRANSLATED = "translated"  # the feature of every word that a rule wrote
LEXICAL = frozenset({"word", "lower", "lemma", "stem"})
# A translation does not store these; an untranslated word has those of its source word.
INHERITED = ("stem", "chunk", "candidates", "deps", "misc")


class Fields(NamedTuple):
    form: str = ""
    lemma: str = ""
    upos: str = ""
    xpos: str = ""
    rel: str = ""
    feats: str = ""
    sealed: bool = False  # no test of the word itself may match it again
    inherited: tuple[str, ...] = ()


class Word(dict[str, str]):
    """The attributes that tests see, each computed when first asked for. Equal words share one instance."""

    __slots__ = ("fields", "rules")

    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self.rules: dict[object, tuple[int, ...]] = {}  # what each index has filed under this word

    def __missing__(self, name: str) -> str:
        value = self[name] = "" if self.fields.sealed and name in LEXICAL else _reader(name)(self.fields)
        return value

    def value(self, name: str) -> str:
        """The attribute, even of a sealed word."""
        return _reader(name)(self.fields)


@lru_cache(maxsize=1024)
def _reader(name: str) -> Callable[[Fields], str]:
    if attributes.function_of_word(name):
        return lambda fields: attributes.of_word(fields.form, name)
    if attributes.is_carried(name):
        return lambda fields: _carried(fields, name) or nfc(parse_features(fields.feats).get(name, ""))
    if name in INHERITED and name != "misc":
        return lambda fields: fields.inherited[INHERITED.index(name)] if fields.inherited else ""
    return _STORED.get(name) or (lambda fields: nfc(parse_features(fields.feats).get(name, "")))


def is_inherited(name: str) -> bool:
    return name in INHERITED or attributes.is_carried(name)


def _carried(fields: Fields, name: str) -> str:
    *_, deps, misc = fields.inherited or ("", "")
    return deps if name == "deps" else nfc(parse_features(misc).get(name.removeprefix(attributes.MISC), ""))


_STORED: dict[str, Callable[[Fields], str]] = {
    "lemma": lambda fields: attributes.of_word(fields.lemma or fields.form, "word"),
    "tag": lambda fields: nfc(fields.xpos or fields.upos),
    "upos": lambda fields: nfc(fields.upos),
    "xpos": lambda fields: nfc(fields.xpos),
    "rel": lambda fields: nfc(fields.rel),
    "label": lambda fields: "",
}


class Words(dict[Fields, Word]):
    """The distinct words of one batch."""

    def __missing__(self, fields: Fields) -> Word:
        word = self[fields] = Word(fields)
        return word


@lru_cache(maxsize=1 << 14)
def edited(fields: Fields, changes: tuple[tuple[str, str], ...]) -> Fields:
    """With these attributes set. Setting `word` writes a new word: it sets the lemma too, and seals it."""
    features = dict(parse_features(fields.feats))
    for name, value in changes:
        if name == "word":
            fields = fields._replace(form=value, lemma=value, sealed=True, inherited=())
            features[TRANSLATED] = "yes"
        elif name == "tag":
            if value not in (fields.upos, fields.xpos):
                fields = fields._replace(upos=value) if fields.upos and not fields.xpos else fields._replace(xpos=value)
        elif name in ("lemma", "upos", "xpos", "rel"):
            fields = fields._replace(**{name: value})  # type: ignore[arg-type]
        else:
            features[name] = value
    return fields._replace(feats=format_features(features))


Test = Callable[[Word], bool]


def as_function(condition: Condition) -> Test:
    """What `condition.holds` says, without walking the formula for each word."""
    if isinstance(condition, Is):
        name, strings = condition.attribute, condition.strings
        if condition.is_literal:
            return lambda word: word[name] in strings
        accepts = lru_cache(maxsize=1024)(condition.accepts)
        return lambda word: accepts(word[name])
    if isinstance(condition, Not):
        inner = as_function(condition.part)
        return lambda word: not inner(word)
    return _joined(map(as_function, condition.parts), isinstance(condition, AllOf))


def _joined(tests: Iterable[Test], every: bool) -> Test:
    parts = tuple(tests)

    def joined(word: Word) -> bool:
        for part in parts:
            if part(word) is not every:
                return not every
        return every

    return joined
