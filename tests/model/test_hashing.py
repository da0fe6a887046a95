import numpy as np
import pytest

from ruleengine.interpreter import codec
from ruleengine.model.hashing import KeyTable, scramble


@pytest.mark.parametrize("kind", [np.int32, np.int64, np.uint64])
def test_a_table_finds_its_keys_and_no_others_after_the_cache(kind):
    keys = np.random.default_rng(0).choice(1 << 31, 200_000, replace=False).astype(kind)
    table = codec.loads(codec.dumps(KeyTable.of(keys[:50_000])))
    assert len(table.levels) > 1
    assert table.find(keys).tolist() == [*range(1, 50_001), *[0] * 150_000]


def test_a_table_keeps_its_numbers_as_it_grows():
    keys = scramble(np.arange(20_000))
    table = KeyTable.of(keys[:0])
    numbers = np.concatenate([table.add(np.tile(part, 2))[: len(part)] for part in np.split(keys[:15_000], 150)])
    assert sorted(numbers) == list(range(1, 15_001))
    assert table.find(keys).tolist() == [*numbers, *[0] * 5000]
    assert table.keys[numbers].tolist() == keys[:15_000].tolist()
