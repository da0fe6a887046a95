"""Features and values that are written once and look like slips for common ones.

The flow of values cannot show these where a rule sets them, so this reads the brackets of every notation alike.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from ruleengine.framework.checks import Finding, documented, replacement
from ruleengine.framework.slips import is_conventional, one_slip_apart
from ruleengine.interpreter.program import Program
from ruleengine.linting.ownership import own_files
from ruleengine.model.attributes import NAMED, function_of_word
from ruleengine.model.diagnostics import Span

LONE_FEATURE = documented(
    "lone-feature",
    "notice",
    reason="""A feature, a value or a relation stands only once in the files, and is one slip away from one that stands
    there often; or it is the only `upos` there that is no universal tag. A misspelt feature unifies with anything, so
    nothing else would show it.""",
    bad="@lexicon\ncats : NN[Number=Plur]\ndogs : NN[Number=Plur]\nmen : NN[Numbre=Plur]",
    good="@lexicon\ncats : NN[Number=Plur]\ndogs : NN[Number=Plur]\nmen : NN[Number=Plur]",
)

_SETTING = re.compile(r"[\[,] *(?:\+(\w+)|(\w+) *!?= *([\w$-]*))")
_RELATION = re.compile(r", *(?:<<|>>)? *([a-z][a-z:]*): ")
_OPEN_CLASSES = ("lemma", "stem", "word", "lower", "shape")
# Values of Universal Dependencies that lie one letter from another value of their feature.
_STANDARD = frozenset(
    {"Ind", "Cnd", "Int", "Abl", "Abs", "Abe", "All", "Ill", "Ade", "Add", "Ins", "Ine", "Del", "Dem"}
)
_STANDARD |= {"Rel", "Pres", "Prs", "Per", "Ter", "Tem", "Sub", "Sup", "Def", "Gen", "Ben", "Nom", "Com", "Loc", "Voc"}
_STANDARD |= {"Dat", "Lat", "Past", "Pass", "Fin", "Imp", "Inf", "Pot", "Opt", "Prog", "Prosp", "Dis", "Des"}
_UNIVERSAL_FEATURES = {"Aspect", "Case", "Definite", "Degree", "Gender", "Mood", "Number", "Person", "Polarity"}
_UNIVERSAL_FEATURES |= {"PronType", "Reflex", "Tense", "VerbForm", "Voice"}
_UNIVERSAL_TAGS = {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN", "PUNCT"}
_UNIVERSAL_TAGS |= {"SCONJ", "SYM", "VERB", "X"}
_LARGEST_FILE = 200_000  # Longer files come from learners, which make no slips.


@lru_cache(maxsize=32)
def _settings_in(text: str) -> list[tuple[str, str, int]]:
    """The feature ("" for a feature's own name), the name or value, and where it stands."""
    found = []
    for setting in filter(_is_in_brackets, _SETTING.finditer(text)):
        name = setting[1] or setting[2]
        found.append(("", name, setting.start(1 if setting[1] else 2)))
        if setting[3] and name not in _OPEN_CLASSES and not function_of_word(name):
            found.append((name, setting[3], setting.start(3)))
    return found + [("rel", arc[1], arc.start(1)) for arc in filter(_is_in_brackets, _RELATION.finditer(text))]


def _is_in_brackets(found: re.Match[str]) -> bool:
    before = found.string[found.string.rfind("\n", 0, found.start()) + 1 : found.start() + 1]
    return "//" not in before and before.count("[") > before.count("]")


def _stands_once(name: str, texts: Iterable[str]) -> bool:
    whole = re.compile(rf"{re.escape(name)}(?!\w)(?<!\w{re.escape(name)})")
    return sum(len(whole.findall(text)) for text in texts) == 1


def lone_features(program: Program) -> Iterator[Finding]:
    texts = {name: program.sources[name].text for name in own_files(program)}
    written = {
        name: text for name, text in texts.items() if len(text) < _LARGEST_FILE and name.endswith((".rules", ">"))
    }
    counts: dict[str, Counter[str]] = defaultdict(Counter, {"": Counter([*NAMED, *sorted(_UNIVERSAL_FEATURES)] * 2)})
    for text in written.values():
        for feature, name, _ in _settings_in(text):
            counts[feature][name] += 1
    for file, text in written.items():
        for feature, name, at in _settings_in(text):
            if counts[feature][name] == 1 and (doubt := _doubt(feature, name, counts[feature], texts.values())):
                line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
                span, (message, meant) = Span(file, line, column, line, column + len(name)), doubt
                if meant:
                    yield Finding(span, message, f"did you mean {meant}?", fix=replacement(span, meant))
                else:
                    yield Finding(span, message, "a tag of another set belongs in xpos")


def _doubt(feature: str, name: str, counts: Counter[str], texts: Iterable[str]) -> tuple[str, str | None] | None:
    """Why a name that is set only once looks wrong, and what may be meant."""
    if feature == "upos" and len(counts) > 2 and counts.keys() - _UNIVERSAL_TAGS == {name} and name[0] != "$":
        meant = (tag for tag in sorted(_UNIVERSAL_TAGS) if one_slip_apart(name, tag))
        return f"{name} is no universal tag, as every other upos in these rules is", next(meant, None)
    if name in _STANDARD or is_conventional(name) or function_of_word(name):
        return None
    near = [other for other, count in counts.most_common() if count > 1 and one_slip_apart(name, other)]
    if near and _stands_once(name, texts):
        return f"{feature}={name} stands nowhere else in these rules".lstrip("="), near[0]
    return None
