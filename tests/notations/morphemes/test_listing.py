"""A large batch of untagged words takes a short cut, which must not show."""

from random import Random

import pytest

import ruleengine
from ruleengine.model.limits import applying_limits
from ruleengine.notations.morphemes import stage
from tests.notations.morphemes import twin
from tests.notations.spelling import twin as spelling
from tests.support import output

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("seed", range(12))
def test_the_short_cut_gives_the_same_analyses_and_candidates(seed, monkeypatch):
    random = Random(seed)
    grammar = twin.random_grammar(random)
    words = [*sorted(filter(None, twin.language(grammar)))[:40], "zzz", "Tab", "é"]
    words += ["".join(random.choices(spelling.LETTERS, k=3)) for _ in range(10)]
    source = str(grammar) + "\n/z+/ = w" * (seed % 2)

    def printed(many):
        monkeypatch.setattr(stage, "_MANY_WORDS", many)
        with applying_limits({"analyses": 100}):
            [sentence] = ruleengine.loads(source).run(" ".join(words), format="tokens")
        return [sentence.format(view) for view in ("morphs", "conllu", "candidates", "jsonl")]

    assert printed(0) == printed(1000)


@pytest.mark.parametrize(
    ("word", "analysis"), [("OSLO", "Oslo:w"), ("oslo", "oslo:?"), ("İZMİR", "İzmir:w"), ("US", "us:w")]
)
def test_a_word_in_capitals_finds_a_name(word, analysis):
    assert output("@morphemes\n'Oslo', 'İzmir', 'us', 'Us' = w", word) == analysis
