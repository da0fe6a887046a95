"""The spaCy component `ruleengine`: `nlp.add_pipe("ruleengine", config={"rules": "en"})`."""

# Annotations are evaluated here: spaCy 3.8.2 cannot check a factory whose annotations are strings.

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.parts_of_speech import IDS as UNIVERSAL_TAGS
from spacy.tokens import Span
from spacy.util import filter_spans

from ruleengine.api.corpus import warn_of
from ruleengine.api.pipeline import load, program_of
from ruleengine.formats.results import matches_of
from ruleengine.integrations.relations import to_universal, wants_universal
from ruleengine.interpreter.running import run_batch
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span as Place
from ruleengine.model.features import format_features, parse_features
from ruleengine.model.results import Match

__all__ = ["RulesComponent"]

_ASSIGNS = [f"token.{name}" for name in ("tag", "pos", "lemma", "morph", "head", "dep", "is_sent_start")]
_ASSIGNS += ["doc.sents", "doc.spans", "doc.ents", "token.ent_iob", "token.ent_type"]
# spaCy's own noun chunks for these languages look for relations of other schemes, such as `dobj` and `pobj`.
_OTHER_RELATIONS = ("en", "de")
_PREMODIFIERS = ("det", "predet", "amod", "nummod", "compound", "poss", "nmod:desc")
_ATTRIBUTES = {"xpos": "tag_", "upos": "pos_", "lemma": "lemma_"}


class RulesComponent:
    """Runs rules on a `Doc`'s own tokens, and on whatever earlier components found. It sets only what they give."""

    def __init__(self, rules: str, entities: Sequence[str] = (), relations: str = "auto") -> None:
        if relations not in ("auto", "universal", "spacy"):
            raise ValueError(f"relations is auto, universal or spacy, not {relations!r}")
        self._rules, self._entities, self._relations = rules, tuple(entities), relations
        self._program = program_of(load(rules))
        self._maps = wants_universal(self._program) if relations == "auto" else relations == "universal"
        self.provides = {layer for signature in self._program.signatures for layer in signature.provides}

    def __reduce__(self) -> tuple[Any, ...]:
        return RulesComponent, (self._rules, self._entities, self._relations)

    def __call__(self, doc: Any) -> Any:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Any], batch_size: int = 1000) -> Iterator[Any]:
        remaining = iter(docs)
        while some := list(islice(remaining, batch_size)):
            sentences = self._sentences(some)
            batch = _batch_of(list(chain.from_iterable(sentences)), self._maps)
            before = batch.copy()
            warn_of(run_batch(self._program, batch).problems)
            _set_words(batch, before, [token for own in sentences for sentence in own for token in sentence])
            first = 0
            for doc, own in zip(some, sentences, strict=True):
                self._set_structure(doc, batch, dict(enumerate(own, first)))
                first += len(own)
                yield doc

    def _sentences(self, docs: Sequence[Any]) -> list[list[list[Any]]]:
        """Each doc's sentences as lists of tokens, without those that are white space."""
        unsplit = [doc.text if len(doc) > 1 and not doc.has_annotation("SENT_START") else "" for doc in docs]
        split, owners = self._program.tokeniser.split_each(unsplit)
        starts: list[list[int]] = [[] for _ in docs]
        for owner, word in zip(owners, split.bounds.tolist(), strict=False):
            starts[owner].append(int(split.numbers["start"][word]))
        sentences = []
        for doc, own in zip(docs, starts, strict=True):
            words = [token for token in doc if not token.is_space]
            offsets = [token.idx for token in words]
            own = own or [token.idx for token in doc if token.is_sent_start]
            cuts = sorted({0, len(words), *(bisect_left(offsets, start) for start in own)})
            sentences.append([words[first:last] for first, last in pairwise(cuts)])
        return sentences

    def _set_structure(self, doc: Any, batch: Batch, sentences: dict[int, list[Any]]) -> None:
        if "deps" in self.provides and sentences:
            _set_dependencies(doc, batch, sentences)
        elif not doc.has_annotation("SENT_START"):
            firsts = {0, *(tokens[0].i for tokens in list(sentences.values())[1:])}
            doc.from_array("SENT_START", np.array([1 if token.i in firsts else -1 for token in doc]).astype(np.uint64))

        def span(tokens: Sequence[Any], words: Sequence[int], label: str) -> Any:
            return Span(doc, tokens[min(words)].i, tokens[max(words)].i + 1, label)

        if "phrases" in self.provides:
            doc.spans["phrases"] = phrases = [
                span(tokens, (phrase.start, phrase.end - 1), phrase.label)
                for index, tokens in sentences.items()
                for phrase in batch.phrases_of(index)
                if phrase.end > phrase.start
            ]
            if self._entities:
                doc.ents = filter_spans([*(phrase for phrase in phrases if phrase.label_ in self._entities), *doc.ents])
        if "matches" in self.provides:
            found = [(tokens, match) for index, tokens in sentences.items() for match in matches_of(batch, index)]
            doc.spans["matches"] = [span(tokens, match.words, match.name) for tokens, match in found]
            if self._entities:
                doc.ents = filter_spans(
                    [*(one for one in doc.spans["matches"] if one.label_ in self._entities), *doc.ents]
                )
            doc.spans["captures"] = [
                span(tokens, words, f"{match.name}.{name}")
                for tokens, match in found
                for name, words in match.captures
                if words
            ]


def _entities_in(sentence: Sequence[Any]) -> list[Match]:
    """Extraction rules see these by their labels, as they do names that overlap chunks."""
    runs: list[tuple[str, list[int]]] = []
    for word, token in enumerate(sentence):
        if token.ent_type and (token.ent_iob_ == "B" or not runs or runs[-1][1][-1] != word - 1):
            runs.append((token.ent_type_, []))
        if token.ent_type:
            runs[-1][1].append(word)
    return [Match(label, words, (), Place("")) for label, words in runs]


def _batch_of(sentences: Sequence[Sequence[Any]], maps_relations: bool) -> Batch:
    batch = Batch.of_words([[token.text for token in sentence] for sentence in sentences])
    tokens = list(chain.from_iterable(sentences))
    for name, attribute in _ATTRIBUTES.items():
        batch.columns[name] = Column.of(getattr(token, attribute) for token in tokens)
    batch.columns["feats"] = Column.of(str(token.morph) for token in tokens)
    batch.numbers["joined"] = np.array([not token.whitespace_ for token in tokens], np.intp)
    batch.layers["unreported"] = list(map(_entities_in, sentences))
    if any(token.dep for token in tokens):
        heads, relations = list[int](), list[str]()
        for sentence in sentences:
            numbers = {token.i: number for number, token in enumerate(sentence, 1)}
            own = [0 if token.head == token else numbers.get(token.head.i, 0) for token in sentence]
            names = ["root" if token.dep_ == "ROOT" else token.dep_ for token in sentence]
            if maps_relations:
                to_universal(own, names, [token.pos_ for token in sentence], [token.lemma_ for token in sentence])
            heads += own
            relations += names
        batch.set_dependencies(np.array(heads, np.intp), Column.of(relations))
    return batch


def _set_words(batch: Batch, before: Batch, tokens: Sequence[Any]) -> None:
    for name in (*_ATTRIBUTES, "feats"):
        changed = np.flatnonzero(batch.column(name).differs(before.column(name)))
        for word, value in zip(changed.tolist(), batch.column(name).take(changed).tolist(), strict=True):
            if name == "feats":
                tokens[word].set_morph(format_features(parse_features(value)))
            elif name == "upos" and value not in UNIVERSAL_TAGS:
                tokens[word].pos_ = "X"  # spaCy refuses any tag outside Universal Dependencies here
            else:
                setattr(tokens[word], _ATTRIBUTES[name], value)


def _set_dependencies(doc: Any, batch: Batch, sentences: dict[int, list[Any]]) -> None:
    """White space hangs on the word before it. spaCy takes its sentences from the trees."""
    strings = doc.vocab.strings
    offsets, labels = np.full(len(doc), -1, np.int64), np.full(len(doc), strings.add("dep"), np.uint64)
    offsets[: next(iter(sentences.values()))[0].i] = 1
    for index, tokens in sentences.items():
        heads = batch.number("head")[slice(*batch.extent(index))].tolist()
        for token, head, relation in zip(tokens, heads, batch.words_of(index, "rel"), strict=True):
            offsets[token.i] = tokens[head - 1].i - token.i if head > 0 else 0
            labels[token.i] = strings.add(relation if head > 0 else "ROOT")
    doc.from_array(["HEAD", "DEP"], np.column_stack([offsets.view(np.uint64), labels]))


def make_component(
    nlp: Language, name: str, rules: str, entities: list[str], relations: str = "auto"
) -> RulesComponent:
    component = RulesComponent(rules, entities, relations)
    if "deps" in component.provides and (nlp.lang in _OTHER_RELATIONS or nlp.vocab.get_noun_chunks is None):
        nlp.vocab.get_noun_chunks = noun_chunks
    return component


def noun_chunks(doclike: Any) -> Iterator[tuple[int, int, int]]:
    """Base noun phrases in Universal Dependencies: a nominal, its modifiers on the left, and the rest of a name."""
    if not doclike.doc.has_annotation("DEP"):
        raise ValueError("noun chunks need dependencies: run the pipeline on this Doc first")
    chunks: list[tuple[int, int]] = []
    for word in (word for word in doclike if word.pos_ in ("NOUN", "PROPN", "PRON")):
        start = min([word.i, *(child.left_edge.i for child in word.lefts if child.dep_.endswith(_PREMODIFIERS))])
        end = max([word.i, *(child.i for child in word.rights if child.dep_.startswith("flat"))]) + 1
        if not chunks or chunks[-1][1] < end:
            start = max(start, doclike[0].i)
            while chunks and chunks[-1][0] >= start:
                chunks.pop()
            chunks.append((max(start, chunks[-1][1]) if chunks else start, min(end, doclike[-1].i + 1)))
    return ((start, end, doclike.vocab.strings.add("NP")) for start, end in chunks)


_CONFIG = {"rules": "en", "entities": [], "relations": "auto"}
Language.factory("ruleengine", default_config=_CONFIG, assigns=_ASSIGNS, func=make_component)
