import gc

import pytest

import ruleengine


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
