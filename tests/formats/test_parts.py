"""However an input is cut, it gives the sentences, offsets and problems of one pass."""

import gzip

import pytest

from ruleengine.formats.parts import parts_of, read_part
from ruleengine.formats.reading import Input, OpenFile, read_file
from ruleengine.model.diagnostics import InputError
from ruleengine.notations.tokens.stage import default_tokeniser
from tests.formats.corpora import CORPORA, PTB, problems, read, show

TEXTS = {
    **{format: (format, text.rstrip() + "\n\n") for format, text in CORPORA.items()},
    "prose with no blank line": (
        "text",
        "He said “go.” Then Dr. Lee, of the U.S. team, left at 3.50! Why?\n(See it.) " * 3,
    ),
    "trees over many lines": ("ptb", PTB.replace(" (", "\n  (")),
    "trees flush left": ("ptb", PTB.replace(" (", "\n(")),
    "a broken tree": ("ptb", PTB + "(S (X a)\n" + PTB),
    "comments before a blank line": ("conllu", "# newdoc\n\n" + CORPORA["conllu"]),
    "broken rows": ("conllu", CORPORA["conllu"] + "1\tshort\n\n"),
}
SAVED = [
    lambda text: text.encode(),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace("\n", "\r").encode("cp1252"),
    lambda text: gzip.compress(text.encode("utf-8-sig")),
]


def outcome(batches):
    return show(batches, "jsonl"), sorted(problems(batches), key=str)


@pytest.mark.parametrize("name", TEXTS)
def test_parts_and_small_pieces_agree_with_one_pass(name, tmp_path):
    format, text = TEXTS[name]
    if format in ("xml", "csv"):
        start, end = (text.index("<s "), text.index("</p>")) if format == "xml" else (text.index("1,"), len(text))
        text = text[:start] + text[start:end] * 6 + text[end:]
    else:
        text *= 6
    path = tmp_path / "corpus"
    source = Input(str(path), format=format, keep_going=True)
    for save, size in zip(SAVED, (7, 31, 13, 59), strict=True):
        path.write_bytes(save(text))
        whole = outcome(read(path=str(path), format=format, keep_going=True))
        parts = list(parts_of(source, default_tokeniser(), size))
        assert len(parts) > 1
        assert outcome([batch for part in parts for batch in read_part(part, default_tokeniser())]) == whole
        assert outcome(list(read_file(OpenFile(source, str(path), size), True, default_tokeniser(), "xpos"))) == whole


def test_parts_of_a_plain_file_are_only_places(tmp_path):
    path = tmp_path / "corpus.tok"
    path.write_text("é b\n" * 50_000, "utf-8")
    parts = list(parts_of(Input(str(path)), size=70_000))
    assert [part.start for part in parts] + [250_000] == [0] + [part.end for part in parts]
    assert len(parts) > 2 and not any(part.text for part in parts)
    assert all(part.text and not part.path for part in parts_of(Input(str(path)), carry_text=True))
    path.write_text("short")
    with pytest.raises(InputError, match="changed while"):
        list(read_part(parts[1]))
