import re

from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from tests.matching import twin
from tests.support import invoke, output

NAMES = ["A", "B", "X", "Y"]
CHUNKS = "@chunks\nX = A B\nY = X+ A?\n"


@settings(max_examples=250)
@given(
    twin.patterns(NAMES, captures=True, gaps=True),
    twin.contexts(NAMES),
    st.lists(st.text("AB", min_size=1, max_size=7), min_size=1, max_size=3),
    st.booleans(),
)
def test_matches_over_phrases_equal_the_twins(pattern, contexts, sentences, sparse):
    sentences = sentences + ["C"] * 30 * sparse
    if pattern[0] == "gap":
        contexts = []
    pipeline = ruleengine.loads(f"{CHUNKS}@extract\nm = {twin.written_rule(pattern, contexts)}")
    for tags, sentence in zip(
        sentences, pipeline.pipe([[("w", tag) for tag in tags] for tags in sentences]), strict=True
    ):
        items = [(tag, at, at + 1) for at, tag in enumerate(tags)] + [phrase[:3] for phrase in sentence.phrases]

        def steps(name, at, items=items):
            return [end for label, start, end in items if start == at and twin.passes(name, label)]

        assert [(match.start, match.end) for match in sentence.matches] == twin.matches(
            pattern, contexts, steps, len(tags)
        )


PIECES = st.lists(
    st.sampled_from(["a", "b", "a*", "b+", "a?", "(?:a|ab)", "(?:ab|a)+", "(?:a|b)*", "b{1,2}"]), min_size=1, max_size=4
)


@given(PIECES, st.text("ab", min_size=1, max_size=7))
def test_captures_are_those_of_a_backtracking_engine(pieces, text):
    spaced = [re.sub("([ab])", r" \1", piece.replace("?:", "")) for piece in pieces]
    rule = " ".join(f"(c{number}: {piece})" for number, piece in enumerate(spaced))
    [sentence] = ruleengine.loads(f"@extract\nm = {rule}").pipe([list(text)])
    for match in sentence.matches:
        groups = re.fullmatch("".join(f"({piece})" for piece in pieces), text[match.start : match.end]).groups()
        assert match.captures == {f"c{number}": " ".join(group) for number, group in enumerate(groups) if group}


def test_a_repeated_capture_keeps_its_last_value():
    assert output("@extract\nm = (x: [])+", "a b c") == "m(x=c)"


def test_overlapping_matches_of_different_rules_and_sections_are_all_reported():
    assert (
        output("@extract\nlate = b c\nearly = a b\n@extract\nall = a b c", "a b c") == "early(a b) all(a b c) late(b c)"
    )


def test_offsets_point_into_the_file(tmp_path):
    text = "Cafe\u0301 one.\r\n\r\n  Then   Ann  met Bob."
    (tmp_path / "in.txt").write_bytes(text.encode())
    (tmp_path / "m.rules").write_text("@extract\nm = (who: []) met []")
    [header, row] = invoke("run", tmp_path / "m.rules", tmp_path / "in.txt", "--to", "csv").stdout.splitlines()
    cells = dict(zip(header.split(","), row.split(","), strict=True))
    assert (text[int(cells["start"]) : int(cells["end"])], cells["who"]) == ("Ann  met Bob", "Ann")
