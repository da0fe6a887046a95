"""Any input gives sentences that every view can print, or a ruleengine.Error."""

import gzip
import json
import random
from contextlib import suppress
from xml.etree import ElementTree

import pytest

from ruleengine.files.packs import parse_pack
from ruleengine.files.tables import read_table
from ruleengine.model.diagnostics import Error
from tests.formats.corpora import CONLLU, CORPORA, PTB, read, show
from tests.robustness.mutation import SCALE, mutated

VIEWS = ["tokens", "tagged", "candidates", "deps", "tree", "table", "conllu", "iob", "xml", "jsonl", "csv", "html"]
pytestmark = pytest.mark.timeout(300 * max(SCALE, 1))


def check(batches, view):
    printed = show(batches, view)
    sentences = sum(batch.sentence_count for batch in batches)
    if view == "xml":
        assert len(ElementTree.fromstring(printed)) == sentences
    elif view == "jsonl":
        assert len([json.loads(line, parse_constant=pytest.fail) for line in printed.splitlines()]) == sentences
    elif view in VIEWS[:5]:
        assert printed.count("\n") == sentences


@pytest.mark.parametrize("format", CORPORA)
def test_damaged_corpora(format, tmp_path):
    rng, path = random.Random(format), tmp_path / "corpus"
    seeds = [CORPORA[format]]
    if format in ("jsonl", "xml"):
        seeds += [show(read(CONLLU), format), show(read(PTB), format)]
    outcomes = set()
    for _ in range(int(100 * SCALE)):
        text = mutated(rng, rng.choice(seeds), [*seeds, rng.choice(list(CORPORA.values()))])
        options = {"text": text, "format": rng.choice([format, format, None]), "keep_going": rng.random() < 0.5}
        if rng.random() < 0.2:
            data = text.encode(rng.choice(["utf-8", "utf-16", "cp1252"]), "replace")
            data = bytearray(gzip.compress(data, mtime=0) if rng.random() < 0.2 else data)
            data.insert(rng.randrange(len(data) + 1), rng.randrange(256))
            path.write_bytes(data)
            options.update(text=None, path=str(path))
        try:
            check(read(**options), rng.choice(VIEWS))
            outcomes.add("read")
        except Error:
            outcomes.add("refused")
        except Exception as error:
            error.add_note(f"options: {options!r:.3000}\ntext: {text!r:.3000}")
            raise
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("reader", "seeds"),
    [
        (read_table, ["word\ttag\tGender\ncafé\tNN\tMasc\n", 'Title;;\n\nname;label\n"a ""b""";X;Case=Acc\n', "a,b\n"]),
        (
            parse_pack,
            ["format: 1\nname: x\nlanguage: en\ncredit: >\n  a: b\nlicence: [MIT, &a b, *a]\nmain: 'm.rules'\n"],
        ),
    ],
    ids=["tables", "packs"],
)
def test_damaged_tables_and_packs(reader, seeds):
    rng, count, results = random.Random(1), int(300 * SCALE), []
    for _ in range(count):
        with suppress(Error):
            results.append(reader(mutated(rng, rng.choice(seeds), seeds), "file"))
    assert 0 < len(results) < count
