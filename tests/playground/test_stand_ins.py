"""The browser's stand-ins, held to the packages that they stand for."""

import re
from functools import partial

import numpy as np
import pytest
import regex
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ruleengine.algorithms.vectors import weighting
from ruleengine.interpreter import cache
from ruleengine.notations.extract.headings import _HEADING
from ruleengine.notations.senses import pagerank
from ruleengine.playground.export.properties import properties
from ruleengine.playground.export.stand_ins import regex as own_regex
from ruleengine.playground.export.stand_ins import sparse as own_sparse
from ruleengine.syntax.quoting import REGEX
from tests.support import ROOT, invoke

WORDS = """the human Roman woman walk develope U.S. e.g. AT&T 1990's e-mail goin' #tag 3,000.5 x_1 a-b a.b abab
हिन्दी क्षि كتب λόγος e\u0301 한국 \u1112\u1161\u11ab 👩\u200d👩\u200d👧🇫🇷🇩🇪 𐐀𐐨 ½²""".split()  # noqa: SIM905
WORDS += ["a\r\n\x1c b", "4. Fees", "PAST HISTORY", "Past history: none", "## Notes", ""]
FORMS = r"""
\w+ \W \b\w \B. \m.+?\M [\w-.]+ [^\p{L}]+ \P{Lu}+ \p{^Ll} \pL\pM* [^\P{L}a-m] \s\S []\d]+ (?a)\w+ \p{Greek}+
\p{Script=Arabic} \p{InDevanagari}+ \p{IsLatin} [[:alpha:][:punct:]]+ (?i)THE|\p{Nd} \\p (?<=a|hu)m (?<!^.{1,2})a
(?<=(?:o|wo)m?)an (?<a>h)(u)|(?<a>R)(o) (\p{L})\1 \p{Emoji} \p{Uppercase_Letter} (?|(h)(u)|(\w)\1|(R))(.)
(?:t(?i)HE|roman)|WALK (?i)r(?-i)o (?<a>.)\g<a>(?P=a) (h)?(?(1)u|o)(?#[) (?<=[aeiou][^aeiou]*)e
(?<=(?P=v).*(?P<v>[a-z]))(.)(x)? (?<!^\w+?)\w{2,3}? (?i)(?<=R.*)(?>m|ma)(a|)*+n$
(?=(.)(?P<v>.))(?<=(?P=v).*)|(a)(?:\3|b)
"""


@pytest.fixture(scope="module", autouse=True)
def tables(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(own_regex, "PROPERTIES_FILE", tmp_path_factory.mktemp("tables") / "properties.json")
        own_regex.PROPERTIES_FILE.write_bytes(properties())
        patch.setattr(re._compiler, "_optimize_charset", re._compiler._optimize_charset)
        own_regex.remember_classes()
        yield


def shipped_expressions():
    files = [ROOT / "rules/en/tokens.rules", ROOT / "rules/en/morphology.rules"]
    lines = (line.partition("//")[0] for file in files for line in file.read_text("utf-8").splitlines())
    return [found[1:-1] for line in lines for found in re.findall(rf"(?<!\S){REGEX}", line)]


def described(found):
    return found and (found.span(), found.groups(), found.groupdict())


def test_expressions_match_as_in_regex():
    assert len(shipped_expressions()) > 30
    for expression in [*FORMS.split(), _HEADING.pattern, *shipped_expressions()]:
        found = [
            [
                described(each)
                for word in WORDS
                for each in (pattern.fullmatch(word), *map(partial(pattern.search, word), range(len(word) + 1)))
            ]
            for pattern in (own_regex.compile(expression), regex.compile(expression))
        ]
        assert found[0] == found[1], expression


def test_graphemes_are_those_of_regex():
    assert own_regex.findall(r"\X", " ".join(WORDS)) == regex.findall(r"\X", " ".join(WORDS))


@pytest.mark.parametrize("expression", [r"(?:\p{L}\.){2,}", r"\d++'s\b", r"e-(?=m)\w+|AT&T", r"[#@]\p{L}\w+", "wo?man"])
def test_the_beginning_of_a_match_is_a_partial_match(expression):
    starts = [word[:end] for word in WORDS for end in range(1, len(word) + 1)]
    own, real = (
        [bool(kind.compile(expression).match(text, partial=True)) for text in starts] for kind in (own_regex, regex)
    )
    assert own == real


@pytest.mark.parametrize("expression", [r"(?:cat){e<=1}", r"a\Kb", r"\p{Nothing}", r"(a(?1)?b)", "(?V1)[a--b]", "("])
def test_what_is_missing_is_refused(expression):
    with pytest.raises(own_regex.error):
        own_regex.compile(expression)


def test_components_are_those_of_scipy():
    rng = np.random.default_rng(0)
    for arcs in range(0, 30, 3):
        parts = np.ones(arcs), tuple(rng.integers(0, 12, (2, arcs)))
        own = own_sparse.connected_components(own_sparse.coo_array(parts, (12, 12)), connection="strong")[1]
        real = connected_components(sparse.coo_array(parts, (12, 12)), connection="strong")[1]
        assert ((own == own[:, None]) == (real == real[:, None])).all()


@pytest.mark.parametrize("method", ["lesk", "pagerank"])
def test_senses_are_chosen_and_explained_as_with_scipy(method, tmp_path, monkeypatch):
    rules = tmp_path / "senses.rules"
    rules.write_text((ROOT / "rules/course/senses.rules").read_text("utf-8").replace("=lesk", f"={method}"), "utf-8")
    text = "\n".join(re.findall(r"(?m)^(.+) =>", rules.read_text("utf-8")))
    monkeypatch.setenv("RULEENGINE_CACHE", "off")
    real = invoke("explain", str(rules), "-t", text).output
    cache.forget()
    for module in (weighting, pagerank):
        monkeypatch.setattr(module, "sparse", own_sparse)
    assert invoke("explain", str(rules), "-t", text).output == real
    assert "score" in real


def test_information_content_needs_no_more():
    pairs = np.array([1, 2, 3, 3]), np.array([0, 0, 1, 2])
    step = own_sparse.csr_array((np.ones(4), pairs), (4, 4)).astype(bool)
    reach = step + ((step @ step) > step)
    assert (np.arange(4.0) @ reach).tolist() == [6, 3, 3, 0]
