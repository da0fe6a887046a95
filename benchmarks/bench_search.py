"""`search` beside the same queries written for udapi, as whole processes that print the matching sentences."""

import gzip
import sys
import tempfile
from pathlib import Path

from benchmarks import corpora, harness

UDAPI = """
import sys, udapi
for tree in udapi.Document(sys.argv[1]).trees:
    if any({test} for n in tree.descendants):
        print(" ".join(node.form for node in tree.descendants))
"""
QUERIES = {
    "[[lemma=give], iobj: ?who, ...]": 'n.lemma == "give" and any(c.deprel == "iobj" for c in n.children)',
    "[VERB, nsubj: ?S, obj: ?O, ...]": 'n.upos == "VERB" and {"nsubj", "obj"} <= {c.deprel for c in n.children}',
}


def benchmarks():
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "train.conllu")
        corpus.write_bytes(gzip.decompress(corpora.data("ewt/train.conllu.gz").read_bytes()))
        for pattern, test in QUERIES.items():
            ours = harness.on_one_core([*harness.COMMAND, "search", pattern, corpus], repeats=3)
            theirs = harness.on_one_core([sys.executable, "-c", UDAPI.format(test=test), corpus], repeats=3)
            agreement = harness.same(ours.output.splitlines(), theirs.output.splitlines())
            method = f"EWT train, of which {len(ours.output.splitlines()):,} sentences match; best of 3"
            yield harness.faster(f"`{pattern}`", method, "udapi", ours.cpu, theirs.cpu, 5, agreement)


if __name__ == "__main__":
    harness.main(benchmarks)
