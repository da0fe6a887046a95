"""English sentence ends beside pySBD, on the hundred hard cases of tests/packs/sentence_ends.txt."""

import ruleengine
from benchmarks import harness
from tests.packs.sentence_ends import cases


def share_right(split):
    """White space does not count, since pySBD keeps it at the end of a sentence."""
    right = [[part.split() for part in split(text)] == [part.split() for part in wanted] for text, wanted in cases()]
    return 100 * sum(right) / len(right)


def benchmarks():
    name = "Hard sentence ends, `en/tokens`"
    try:
        from pysbd import Segmenter
    except ImportError:
        yield harness.missing(name, "pySBD")
        return
    english = ruleengine.load("en/tokens")
    ours = share_right(lambda text: [sentence.text for sentence in english.run(text, "text")])
    theirs = share_right(Segmenter(language="en", clean=False).segment)
    method = "cases with every end right, of 100 that are model-written and model-labelled, and that guided our rules"
    yield harness.Result(name, method, "pySBD", f"{ours:.0f}%", f"{theirs:.0f}%", ours / theirs, at_least=1)


if __name__ == "__main__":
    harness.main(benchmarks)
