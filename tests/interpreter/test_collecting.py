import gc
from pathlib import Path

import pytest

import ruleengine
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.testing import run_tests
from ruleengine.matching.trees.nodes import Node
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from tests.support import EXAMPLES, ROOT

RULES = [*sorted(EXAMPLES.glob("*.rules")), *sorted((ROOT / "rules/course").glob("*.rules"))]


@pytest.mark.parametrize("thresholds", [(700, 10, 10), (0, 10, 10), (900_000, 1, 1)])
def test_the_library_leaves_the_collector_as_it_found_it(thresholds):
    usual = gc.get_threshold()
    gc.set_threshold(*thresholds)
    try:
        assert str(ruleengine.loads(f"@lexicon\n* : T{thresholds[0]}").run("a")[0]) == f"a/T{thresholds[0]}"
        with pytest.raises(ruleengine.Error):
            ruleengine.loads("@chunks\nNP = DT NN").run("no tags")
        assert gc.get_threshold() == thresholds
    finally:
        gc.set_threshold(*usual)


def left_in_cycles(work):
    """The types of the objects that only the cycle collector would free after this work."""
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        work()
        gc.collect()
        return set(map(type, gc.garbage))
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


@pytest.mark.parametrize("rules", [*RULES, "starter", "en", "facts", "en-fr"], ids=lambda rules: Path(rules).stem)
def test_a_finished_batch_does_not_wait_for_the_collector(rules):
    program = load_program(rules).checked()
    assert not left_in_cycles(lambda: list(run_tests(program))) & {Batch, Column, Node}


def test_a_word_and_a_tag_that_need_no_fallback_do_not_wait_for_the_collector():
    def work():
        batch = Batch.of_words([["a", "b"]])
        batch.columns |= {"xpos": Column.of(["", "DT", "NN"]).take(slice(1, 3)), "upos": Column.of(["DET", "NOUN"])}
        assert batch.attribute("tag").tolist() == ["DT", "NN"]
        assert batch.attribute("word").tolist() == ["a", "b"]

    assert Column not in left_in_cycles(work)
