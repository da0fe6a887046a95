"""Glosses and paradigms from a transducer whose upper side is a lemma with tags, such as `ev<n><pl>` or `cat+N+Pl`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache

from ruleengine.algorithms.fst import IDENTITY, Lookup, Path, Transducer, is_flag, is_silent
from ruleengine.algorithms.fst.transducer import FLAG
from ruleengine.model.analyses import reading_of
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.generation import Cell
from ruleengine.model.glosses import Gloss, Segment, Term, glossed
from ruleengine.model.limits import limit, over_limit

_TAG = re.compile(r"<([^<>]+)>|\+(.+)|\[(.+)\]|:(.+)")
_TRIES = 50
# A state, and the features that flags have set. A value that is ruled out begins with `@`.
_Place = tuple[int, frozenset[tuple[str, str]]]


def _tag(symbol: str) -> str:
    return found[found.lastindex or 0] if (found := _TAG.fullmatch(symbol)) else ""


def gloss_of(path: Path, word: str, guessed: bool) -> Gloss:
    """A morpheme's letters begin at its tag, as lexc aligns them. A part's first tag is its class, and is left out."""
    segments, lemma, tags, spoken = [Segment("", ())], "", 0, False
    for upper, lower in (("" if is_silent(symbol) else symbol for symbol in pair) for pair in path.pairs):
        tag, terms = _tag(upper), list[Term]()
        if upper and not tag and tags:
            segments.append(Segment("", (), "=" if upper == "+" else "-"))
            upper, tags = upper.strip("+#"), 0
        if tag:
            # Where tags stand side by side above letters, nothing says which letters are whose.
            segments += [Segment("", ())] * (bool(tags) and not spoken)
            terms = [Term(".".join(lemma.split()))] * bool(lemma)
            terms += [Term(tag.upper(), True)] * (bool(tags) and tag.lower() not in ("guess", "guessed"))
            lemma, tags = "", tags + 1
        else:
            lemma += upper
        spoken = bool(tag and lower) if upper or lower else spoken
        segments[-1] = Segment(segments[-1].letters + lower, (*segments[-1].terms, *terms), segments[-1].joint)
    segments.append(Segment("", (Term(lemma),) * bool(lemma)))
    if sum(len(segment.letters) for segment in segments) == len(word):
        letters = iter(word)
        segments = [one._replace(letters="".join(next(letters) for _ in one.letters)) for one in segments]
    return glossed(segments, guessed)


def _after_flag(flag: str, values: frozenset[tuple[str, str]]) -> frozenset[tuple[str, str]] | None:
    found = FLAG.fullmatch(flag)
    assert found
    operator, feature, value = found.groups("")
    held = dict(values).get(feature, "")
    if operator in "RD":
        return values if (held == value if value else bool(held)) == (operator == "R") else None
    if operator == "U" and held not in ("", value) and (held[0] != "@" or held[1:] == value):
        return None
    return values - {(feature, held)} | ({(feature, "@" * (operator == "N") + value)} if operator != "C" else set())


def _tag_runs(transducer: Transducer, start: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The runs of tags that may follow these symbols, depth first. No tag comes twice, so they are finite."""
    arcs, known = cache(lambda state: list(transducer.arcs(state))), set(transducer.symbols)

    def closed(places: set[_Place]) -> set[_Place]:
        agenda = list(places)
        for state, values in agenda:
            for arc in (arc for arc in arcs(state) if is_silent(arc.upper)):
                after = _after_flag(arc.upper, values) if is_flag(arc.upper) else values
                if after is not None and (arc.target, after) not in places:
                    places.add((arc.target, after))
                    agenda.append((arc.target, after))
        return places

    def moved(places: set[_Place], symbol: str) -> set[_Place]:
        symbol = symbol if symbol in known else IDENTITY
        return closed({(arc.target, values) for state, values in places for arc in arcs(state) if arc.upper == symbol})

    places = closed({(0, frozenset())})
    for symbol in start:
        places = moved(places, symbol)
    agenda, tries = [(tuple[str, ...](), places)], 0
    while agenda:
        run, places = agenda.pop()
        if (tries := tries + 1) > _TRIES * limit("analyses"):
            raise _too_many()
        if any(transducer.final[state] < float("inf") for state, _ in places):
            yield run
        tags = {arc.upper for state, _ in places for arc in arcs(state) if _tag(arc.upper)}.difference(run)
        agenda += [((*run, tag), moved(places, tag)) for tag in sorted(tags, reverse=True)]


def _too_many() -> LimitError:
    return LimitError(over_limit("analyses", "this paradigm, which tags after the lemma would narrow,"))


def paradigm_of(transducer: Transducer, generator: Lookup, request: str) -> list[Cell]:
    analyses = [request + "".join(run) for run in sorted(_tag_runs(transducer, generator.split(request)), key=len)]
    cells = []
    for analysis, forms in zip(analyses, generator.many(analyses), strict=True):
        if forms is None:
            raise _too_many()
        reading = reading_of(analysis)
        title = f"{reading.lemma} ({reading.xpos})" if reading.xpos else reading.lemma
        labels = tuple(("", tag) for tag in reading.tags[1:])
        cells += [Cell(title, labels, form, reading.is_guess()) for form, _ in forms if form]
    return cells
