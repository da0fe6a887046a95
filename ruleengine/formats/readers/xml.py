"""British National Corpus XML and its kin, streamed. No document type is read, so no entity can be declared."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any
from xml.parsers import expat

from ruleengine.formats.readers.block import Block, Reader
from ruleengine.formats.readers.conllu import text_in
from ruleengine.formats.readers.sentences import (
    TEXT_KEYS,
    Malformed,
    Sentence,
    batch_of_sentences,
    checked_sentence,
    parse_json,
)
from ruleengine.model.batch import Batch, Item
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.limits import check_limit, limit, over_limit

_SENTENCES = ("s", "sentence")
_WORDS = ("w", "c", "pc", "wf", "instance")
_ASIDES = ("comment", "empty", "field", "match", "translation")
_KEYS = {"c5": "xpos", "hw": "lemma", "pos": "upos", "feats": "features", **{key: key for key in TEXT_KEYS}}
_PROLOGUE = re.compile(r"<\?xml\s[^>]*>|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>", re.DOTALL)
# An outer element of our own lets a file be a bare run of sentences.
_OUTER = "<_>"
_LONGEST_PROLOGUE = 1 << 16


class _Reader:
    def __init__(self, block: Block) -> None:
        self.block = block
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._characters
        if hasattr(self.parser, "SetReparseDeferralEnabled"):
            self.parser.SetReparseDeferralEnabled(False)  # a piped sentence is answered as soon as it ends
        self.done: list[Sentence] = []
        self.sentences = 0
        self.saw_text = False
        self.item: Item | None = None  # the last <text> with an id
        self.opens = ""
        self.open: list[str] = []
        self.sentence: dict[str, Any] | None = None
        self.sentence_line = self.sentence_depth = self.words = 0
        self.phrases: list[dict[str, Any]] = []  # those still open
        self.multiword = ""
        self.leaf: dict[str, str] | None = None  # the attributes of the open word or aside
        self.leaf_depth = self.leaf_length = self.text_start = 0
        self.text: list[str] = []
        # The bytes that the parser has not passed, and the byte and character at which `_offset` last stopped.
        self.data, self.data_start, self.byte, self.character = b"", 0, 0, -len(_OUTER)

    def feed(self, text: str, final: bool = False) -> None:
        data = text.encode("utf-8", "replace")
        self.data, self.data_start = self.data[self.byte - self.data_start :] + data, self.byte
        try:
            self.parser.Parse(data, final)
        except expat.ExpatError as error:
            cause, hint = expat.ErrorString(error.code), ""
            if cause == expat.errors.XML_ERROR_UNDEFINED_ENTITY:
                cause, hint = "entities are not expanded or fetched", "write the character itself, or &#233; for é"
            elif final and len(self.open) > 1:
                cause = f"the file ends inside <{self.open[-1]}>"
            span = Span(self.block.file, error.lineno)
            raise InputError(Diagnostic(span, "bad-input", f"this XML cannot be read: {cause}", hint)) from None
        self._offset()
        check_limit("line-length", (len(self.data) - self.byte + self.data_start) // 4, "this markup", self._place())

    def _place(self) -> Span:
        return Span(self.block.file, self.parser.CurrentLineNumber)

    def _offset(self) -> int:
        """The character at which the parser stands."""
        byte = max(self.parser.CurrentByteIndex, self.byte)
        passed = self.data[self.byte - self.data_start : byte - self.data_start]
        self.byte, self.character = byte, self.character + len(passed.decode("utf-8", "replace"))
        return self.character

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        self._end_loose_text()
        self.open.append(name)
        if len(self.open) - 4 > limit("tree-nesting"):
            check_limit("tree-nesting", len(self.open), "this element", self._place())
        if self.leaf is not None:
            return
        if self.sentence is None:
            if name in _SENTENCES:
                self._start_sentence(attributes)
            elif name == "text" and "id" in attributes:
                self.item, self.opens = Item(self.block.file, self.parser.CurrentLineNumber, attributes["id"]), "item"
            elif name in _WORDS:
                self.block.refuse(self.parser.CurrentLineNumber - 1, f"this <{name}> stands outside any <s>")
        elif name in _WORDS or name in _ASIDES:
            self.leaf, self.leaf_depth = attributes, len(self.open)
        elif name == "mw":
            self.multiword = f"B-{attributes.get('c5', '')}"
        elif name == "phr":
            phrase = {"label": attributes.get("type", name), "first": self.words + 1, "depth": len(self.phrases)}
            self.phrases.append({**phrase, "features": attributes.get("feats")})
            self.sentence.setdefault("phrases", []).append(self.phrases[-1])

    def _start_sentence(self, attributes: dict[str, str]) -> None:
        self.sentence = {"tokens": [], "fields": attributes}
        if attributes.get("format") == "conllu":
            self.sentence["comments"] = []
            del attributes["format"]
        self.sentences += 1
        if self.open[1:] == ["corpus", "s"] and attributes.get("n") == str(self.sentences):
            del attributes["n"]  # the view's own count, which is no part of the corpus
        self.sentence_line, self.sentence_depth = self.parser.CurrentLineNumber, len(self.open)
        self.words = 0

    def _characters(self, text: str) -> None:
        if self.sentence is None:
            self.saw_text = self.saw_text or not text.isspace()
            return
        if not self.text:
            self.text_start, self.leaf_length = self._offset(), 0
        self.text.append(text)
        self.leaf_length += len(text)
        if self.leaf_length > limit("line-length"):
            check_limit("line-length", self.leaf_length, "this text", self._place())

    def _end_loose_text(self) -> None:
        """Text in a sentence that no <w> holds is split at spaces, rather than lost."""
        if self.leaf is not None or not self.text:
            return
        text, self.text = "".join(self.text), []
        self._note_space(text)
        for word in re.finditer(r"(\S+)(\s?)", text):
            start, end = (self.text_start + place for place in word.span(1))
            self._add({"word": word[1], "start": start, "end": end, "space_after": bool(word[2])})

    def _note_space(self, text: str) -> None:
        if self.sentence and self.sentence["tokens"] and text[:1].isspace():
            self.sentence["tokens"][-1]["space_after"] = True

    def _add(self, token: dict[str, Any]) -> None:
        assert self.sentence is not None
        self.words += 1
        if self.multiword:
            token.setdefault("other", {})["mw"], self.multiword = self.multiword, f"I{self.multiword[1:]}"
        if self.words <= limit("sentence-words"):
            self.sentence["tokens"].append(token)

    def _end(self, _: str) -> None:
        self._end_loose_text()
        depth, name = len(self.open), self.open.pop()
        if self.leaf is not None:
            if depth == self.leaf_depth:
                (self._end_word if name in _WORDS else self._end_aside)(name, self.leaf, "".join(self.text))
                self.leaf, self.text = None, []
        elif self.sentence is not None:
            if depth == self.sentence_depth:
                self._end_sentence(self.sentence)
            elif name == "mw":
                self.multiword = ""
            elif name == "phr":
                self.phrases.pop()["last"] = self.words

    def _end_word(self, _: str, attributes: dict[str, str], text: str) -> None:
        self._note_space(text)
        word = text.strip()
        if not word:
            return
        before, after = len(text) - len(text.lstrip()), len(text) - len(text.rstrip())
        token: dict[str, Any] = {"word": word, "start": self.text_start + before, "end": self._offset() - after}
        token["space_after"] = after > 0
        for name, value in attributes.items():
            if name in _KEYS:
                token[_KEYS[name]] = value
            elif name in ("head", "token_size") and re.fullmatch("[0-9]{1,9}", value):
                token[name] = int(value)
            elif name == "candidates":
                token[name] = value.split()
            elif name not in ("start", "end"):
                token.setdefault("other", {})[name] = value
        self._add(token)

    def _end_aside(self, name: str, attributes: dict[str, str], text: str) -> None:
        assert self.sentence is not None
        if name == "comment":
            self.sentence.setdefault("comments", []).append(
                text if text.startswith("#") else f"# {' '.join(text.split())}"
            )
        elif name == "empty":
            after = int(attributes["after"]) if re.fullmatch("[0-9]{1,9}", attributes.get("after", "")) else 0
            self.sentence.setdefault("empty_nodes", []).append({"after": after, "line": text})
        elif name == "field":
            try:
                self.sentence["fields"][attributes.get("name", name)] = parse_json(text)
            except (ValueError, RecursionError):
                self.sentence["fields"][attributes.get("name", name)] = text
        elif name == "translation":
            self.sentence["fields"][name] = text

    def _end_sentence(self, sentence: dict[str, Any]) -> None:
        self.sentence = None
        if self.words > limit("sentence-words"):
            span = Span(self.block.file, self.sentence_line)
            self.block.problems.append(over_limit("sentence-words", "this sentence", span))
        elif self.words:
            sentence["tokens"][-1]["space_after"] = True
            sentence["text"] = text_in(sentence.get("comments", ()))
            if "part_of" in sentence["fields"]:
                sentence["part_of"] = sentence["fields"].pop("part_of")
            try:
                done = checked_sentence(sentence, self.block, self.sentence_line - 1, {})
                if self.item:
                    done, self.opens = done._replace(origin=done.origin._replace(item=self.item, opens=self.opens)), ""
                self.done.append(done)
            except Malformed as error:
                self.block.refuse(self.sentence_line - 1, *error.args)


def _blanked(prologue: re.Match[str]) -> str:
    return re.sub(r"[^\r\n]", " ", prologue[0])


def _with_whole_prologue(pieces: Iterable[str]) -> Iterator[str]:
    rest, first = iter(pieces), ""
    for piece in rest:
        first += piece
        if "</" in first or len(first) > _LONGEST_PROLOGUE:
            break
    return chain([first], rest)


def read_xml(pieces: Iterable[str], block: Block) -> Iterator[Batch]:
    """A batch for each piece. `block.problems` is for the caller to empty."""
    reader = _Reader(block)
    reader.feed(_OUTER)
    for number, piece in enumerate(_with_whole_prologue(pieces)):
        if number == 0:
            piece = _PROLOGUE.sub(_blanked, piece, count=2)
        try:
            reader.feed(piece)
        except InputError:
            yield batch_of_sentences(reader.done, block)
            raise
        done, reader.done = reader.done, []
        yield batch_of_sentences(done, block)
    reader.feed(_OUTER.replace("<", "</"), final=True)
    if reader.saw_text and not reader.sentences:
        hint = 'expected sentences such as <s><w c5="NN1" hw="dog">dog </w></s>'
        raise InputError(Diagnostic(Span(block.file, 1), "bad-input", "this XML has no <s> elements", hint))


XML = Reader(stream=read_xml, bulk=8)
