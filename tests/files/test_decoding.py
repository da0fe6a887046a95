import codecs
import gzip

import pytest

from ruleengine.files.decoding import Decoder, decode, encoding_of
from ruleengine.files.streams import Source
from ruleengine.model.diagnostics import Error, InputError

TEXT = "plain line\r\n“café” – naïve\r\n"
ENCODED = {
    "utf-8": TEXT.encode(),
    "utf-8 with a mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16, big end first": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16 with no mark": TEXT.encode("utf-16-le"),
    "utf-16, big end first, with no mark": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "windows-1252": TEXT.encode("cp1252"),
}


@pytest.mark.parametrize("name", ENCODED)
def test_encodings_are_recognised_and_can_be_written_back(name):
    text, notices = decode(ENCODED[name], "f")
    assert text == TEXT
    assert [(notice.severity, notice.line) for notice in notices] == [("notice", 2)] * (name == "windows-1252")
    assert encoding_of(ENCODED[name], "f").encode(text) == ENCODED[name]


@pytest.mark.parametrize("name", ENCODED)
def test_a_byte_at_a_time_gives_the_same(name):
    decoder = Decoder("f")
    text = "".join(decoder.feed(bytes([byte])) for byte in ENCODED[name]) + decoder.feed(b"", final=True)
    assert (text, decoder.problems, decoder.line) == (TEXT, decode(ENCODED[name], "f")[1], 3)


def test_a_named_encoding_overrides_the_guess():
    assert decode("привет".encode("koi8-r"), "f", "koi8-r") == ("привет", [])
    assert decode("é".encode(), "f", "latin-1") == ("Ã©", [])
    assert decode("é".encode("utf-8-sig"), "f", "UTF8") == ("é", [])
    assert decode("é".encode("utf-16"), "f", "utf-16") == ("é", [])


def test_xml_names_its_own_encoding():
    source = '<?xml version="1.0" encoding="ISO-8859-2"?><w>Łódź</w>'
    assert decode(source.encode("iso-8859-2"), "f") == (source, [])


@pytest.mark.parametrize("name", ["klingon", "hex", "rot13", "a\0b", "unicode_escape", "idna"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(Error, match="no encoding named"):
        decode(b"x", "f", name)


@pytest.mark.parametrize(
    ("data", "encoding", "line", "cause"),
    [
        ("café\n\n".encode() + "café\n".encode("latin-1"), None, 3, "not valid in UTF-8"),
        (b"a\ncaf\xe9", "utf-8", 2, "not valid in UTF-8"),
        ("a\rb\r".encode("utf-16") + b"x", None, 3, "not valid in UTF-16"),
        (b"some text\nand more of the same text, at some length \0\0 binary", None, 2, "NUL"),
        (b"PK\x03\x04 workbook", None, 0, "workbook"),
        (b"%PDF-1.4 \xff", None, 0, "PDF"),
    ],
)
def test_what_cannot_be_decoded_names_its_line(data, encoding, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        decode(data, "f", encoding)
    assert caught.value.diagnostics[0].span[:2] == ("f", line)


def test_utf8_after_windows_1252_is_not_read_as_mojibake():
    decoder = Decoder("f")
    assert decoder.feed("un café\n".encode("latin-1")) == "un café\n"
    with pytest.raises(InputError, match=r"f:2: .*not valid in Windows-1252, as earlier"):
        decoder.feed("un café\n".encode())


def test_gzip_is_read_in_bounded_pieces_whatever_its_name(tmp_path):
    path = tmp_path / "corpus.txt"
    path.write_bytes(gzip.compress(b"a" * 100_000) + gzip.compress(b"b" * 5) + b"\0\0")
    pieces = list(Source(str(path), 1000).pieces())
    assert b"".join(pieces) == b"a" * 100_000 + b"b" * 5
    assert max(map(len, pieces)) <= 1300


def test_a_cut_gzip_file_and_a_missing_file_are_explained(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(bytes(range(256)) * 9)[:-12])
    with pytest.raises(InputError, match="ends too soon"):
        list(Source(str(tmp_path / "cut.gz")).pieces())
    with pytest.raises(InputError, match=r"no such file\n.*did you mean .*cut\.gz"):
        list(Source(str(tmp_path / "cat.gz")).pieces())


@pytest.mark.parametrize("codec", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("text", ["é", "中文\n", "上海的句子里没有空格，所以很少有零字节。\n" * 3])
def test_utf16_with_few_nuls(text, codec):
    assert Decoder("f").feed(text.encode(codec), final=True) == text
