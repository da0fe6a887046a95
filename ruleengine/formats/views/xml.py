"""XML in the manner of the British National Corpus, with more attributes, and phrases around the words."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ruleengine.formats.readers.saved import item_record
from ruleengine.formats.readers.sentences import CARRIED, TEXT_KEYS
from ruleengine.formats.results import matches_of, offsets_of
from ruleengine.formats.views.base import View, sentence_numbers
from ruleengine.formats.views.interleaving import Strand, either, numbered, only, strand
from ruleengine.formats.views.nesting import nest
from ruleengine.formats.views.sentences import candidate_tags, carried_columns, translations
from ruleengine.formats.views.words import analyses_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.layers import layer_notes
from ruleengine.model.phrases import Phrases

UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_SPECIAL = re.compile(f'[&<>"\t\n\r]|{UNWRITABLE.pattern}')
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_NAME = re.compile(r"(?:xml:(?=id$|lang$)|(?![Xx][Mm][Ll]))[A-Za-z_][A-Za-z0-9_.-]*")
_ATTRIBUTES = {"xpos": "c5", "lemma": "hw", "upos": "pos", "feats": "feats"}
_ATTRIBUTES |= {key: key for key in TEXT_KEYS if key not in _ATTRIBUTES}
_NUMBERS = ("head", "start", "end")
_PUNCTUATION = ("PUN", "PUL", "PUR", "PUQ")


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda found: _ESCAPES.get(found[0], "\ufffd"), text)


def _attribute(name: str, column: Column[str]) -> Strand:
    return Strand(column.codes, [value and f' {name}="{_escaped(value)}"' for value in column.values])


def _element(name: str, attributes: Mapping[str, object], content: str) -> str:
    listed = "".join(f' {key}="{_escaped(str(value))}"' for key, value in attributes.items())
    return f"<{name}{listed}>{content}</{name}>"


def _place(batch: Batch, sentence: int, words: Sequence[int]) -> dict[str, object]:
    offsets = zip(("start", "end"), offsets_of(batch, sentence, words) or (), strict=False)
    return {"text": batch.text_of(sentence, words), **dict(offsets)}


class XmlView(View):
    numbered = True

    def header(self) -> str:
        return '<?xml version="1.0" encoding="UTF-8"?>\n<corpus>\n'

    def footer(self) -> str:
        return "</corpus>\n"

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        phrases, sentences = batch.phrases, range(batch.sentence_count)
        labels = phrases.label.combine(
            phrases.feats,
            lambda label, feats: f'<phr type="{_escaped(label)}"' + (f' feats="{_escaped(feats)}">' if feats else ">"),
        )
        brackets = Strand(labels.codes, labels.values), Strand(np.zeros(len(phrases), np.intp), ["</phr>"])
        translated = translations(batch, self.signatures)
        starts = [
            self._start(batch, *numbered_sentence) for numbered_sentence in enumerate(sentence_numbers(batch, first))
        ]
        ends = ["".join(self._results(batch, sentence, translated)) + "</s>\n" for sentence in sentences]
        edges = [Strand(np.arange(len(sentences)), texts) for texts in (starts, ends)]
        yield nest(batch.bounds, phrases, self._words(batch), brackets, edges)

    def _start(self, batch: Batch, sentence: int, number: str) -> str:
        origin = batch.origins[sentence]
        attributes, children = {}, []
        part_of = item_record(origin)
        for name, value in {**(origin.fields or {}), **({"part_of": part_of} if part_of else {})}.items():
            if isinstance(value, str) and _NAME.fullmatch(name) and name != "format":
                attributes[name] = value
            else:
                children.append(_element("field", {"name": name}, _escaped(json.dumps(value, ensure_ascii=False))))
        if origin.comments is not None:
            attributes["format"] = "conllu"
            children += (_element("comment", {}, _escaped(comment)) for comment in origin.comments)
        children += (_element("empty", {"after": words}, _escaped(line)) for words, line in origin.empty_nodes)
        element = _element("s", attributes, "".join(children)).removesuffix("</s>")
        return element if "n" in attributes else f'<s n="{number}"{element[2:]}'

    def _results(self, batch: Batch, sentence: int, translated: Sequence[str]) -> Iterator[str]:
        for match in matches_of(batch, sentence):
            captures = (
                _element("capture", {"name": name, **_place(batch, sentence, words)}, "")
                for name, words in match.captures
            )
            fields = (
                _element("field", {"name": name}, _escaped(json.dumps(value, ensure_ascii=False)))
                for name, value in (match.fields or {}).items()
            )
            place = _place(batch, sentence, match.words)
            yield _element("match", {"rule": match.name, **place}, "".join([*captures, *fields]))
        for name, text in layer_notes(batch, sentence).items():
            yield _element("field", {"name": name}, _escaped(json.dumps(text, ensure_ascii=False)))
        if translated:
            yield _element("translation", {}, _escaped(translated[sentence]))

    def _words(self, batch: Batch) -> Iterator[Strand | str]:
        # Multiword units could cross phrases, so beside phrases they are only an attribute.
        flat = (np.bincount(batch.phrases.sentence, minlength=batch.sentence_count) == 0)[batch.sentence_of]
        units = Phrases.from_iob(batch.column(f"{CARRIED}mw"), batch.sentence_of)
        units = units.take(flat[units.start])
        opens, closes = np.zeros(len(batch), np.intp), np.zeros(len(batch), bool)
        opens[units.start], closes[units.end - 1] = units.label.codes + 1, True
        yield Strand(opens, ["", *(f'<mw c5="{_escaped(label)}">' for label in units.label.values)])
        punctuation = batch.column("xpos").test(_PUNCTUATION.__contains__)
        yield either(punctuation, "<c", "<w")
        columns = {name: batch.columns[column] for column, name in _ATTRIBUTES.items() if column in batch.columns}
        if "word" in batch.cohorts:
            columns |= {
                "candidates": candidate_tags(batch, self.tag_column).map(" ".join),
                "morphs": analyses_of(batch),
            }
        yield from (_attribute(name, column) for name, column in columns.items())
        yield from (numbered(batch.numbers[name], f' {name}="{{}}"') for name in _NUMBERS if name in batch.numbers)
        sizes = batch.number("token_size")
        yield numbered(np.where(sizes > 0, sizes, -1), ' token_size="{}"')
        for column in carried_columns(batch):
            name = column.removeprefix(CARRIED)
            if _NAME.fullmatch(name) and name not in (*columns, *_ATTRIBUTES.values(), *_NUMBERS, "token_size"):
                yield only(~flat | (name != "mw"), _attribute(name, batch.columns[column]))
        yield strand(batch.column("form"), lambda form: f">{_escaped(form)}")
        yield either(batch.number("joined") == 0, " ")
        yield either(punctuation, "</c>", "</w>")
        yield either(closes, "</mw>")
