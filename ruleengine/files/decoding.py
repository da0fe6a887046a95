"""Bytes to text, in the encodings that editors and spreadsheets write. Line ends are left as they are."""

from __future__ import annotations

import codecs
import io
import re
from typing import NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span

_MARKS = {codec: "\ufeff".encode(codec) for codec in ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, workbook or word-processor file",
    b"\xd0\xcf\x11\xe0": "a workbook or word-processor file",
    b"%PDF-": "a PDF file",
    b"{\\rtf": "a rich-text file",
    b"\xfd7zXZ": "compressed with xz",
    b"BZh91AY": "compressed with bzip2",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
}
# A noncharacter, which Unicode sets aside for a program's own use.
DAMAGE = "\ufdd0"
_UNREADABLE = "\udcff"  # no codec gives a lone surrogate
codecs.register_error("ruleengine-damage", lambda error: (_UNREADABLE, getattr(error, "end", 0)))

# Letters in UTF-8, which Windows-1252 would show as Ã© and â€™.
_MOJIBAKE = re.compile(
    rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xc2-\xdf][\x80-\xbf]){2}|[\xe0-\xef][\x80-\xbf]{2}[\xe0-\xef]"
)
_SAMPLE = 4096


class Encoding(NamedTuple):
    """How a file was written, so that a command which rewrites it can keep that."""

    codec: str = "utf-8"
    mark: bytes = b""

    def encode(self, text: str) -> bytes:
        try:
            return self.mark + text.encode(self.codec)
        except UnicodeEncodeError:
            # Only an eight-bit encoding can lack a letter, and UTF-8 is read without being asked for.
            return text.encode("utf-8")


def count_lines(text: str) -> int:
    """The number of line ends: LF, CRLF or CR."""
    return text.count("\n") + (text.count("\r") - text.count("\r\n") if "\r" in text else 0)


def unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _codec_named(name: str) -> str:
    try:
        "".encode(name)
        if not re.search("escape|idna|punycode", codec := codecs.lookup(name).name):
            return codec.removesuffix("-sig")
    except (LookupError, ValueError):
        pass
    hint = "common ones are utf-8, utf-16, windows-1252 and latin-1"
    raise Error(Diagnostic(Span(""), "usage", f"there is no encoding named {name}", hint))


def _best(sample: bytes, *candidates: str) -> str:
    from charset_normalizer import from_bytes

    # Rules and corpora are not prose, so none is refused for its odd signs.
    found = from_bytes(sample, cp_isolation=list(candidates), threshold=1e9, preemptive_behaviour=False).best()
    return _codec_named(found.encoding if found else candidates[0])


def _stated(head: bytes, asked: str | None) -> Encoding | None:
    """The encoding that the user, a byte-order mark, an XML declaration or the NULs of UTF-16 give away."""
    for codec, mark in _MARKS.items():
        if head.startswith(mark) and codec.startswith(asked or ""):
            return Encoding(codec, mark)
    if asked not in (None, "utf-16"):
        return Encoding("utf-32-le" if asked == "utf-32" else asked)
    sample = head[:_SAMPLE]
    # In a script such as Chinese, only the line ends have a NUL.
    has_wide_ends = re.search(rb"\n\0|\0\n", sample) and "\ufffd" in codecs.utf_8_decode(sample, "replace")[0]
    if asked or has_wide_ends or sample.count(0) > (len(sample) > 2) * max(1, len(sample) / 24):
        both = ("utf-16-le", "utf-16-be")
        # On a short file charset-normalizer may take Latin letters for Chinese ones, which have no spaces between them.
        spaced = [codec for codec in both if not set(sample.decode(codec, "ignore")).isdisjoint(" \t\r\n")]
        return Encoding(_best(sample[: len(sample) // 2 * 2], *spaced or both))
    # Editors save as UTF-8 and leave the declaration as it was.
    if head.startswith(b"<?xml") and not _MOJIBAKE.search(head):
        from charset_normalizer.utils import any_specified_encoding

        if not (codec := any_specified_encoding(head.partition(b">")[0]) or "ascii").startswith(("utf", "ascii")):
            return Encoding(_codec_named(codec))
    return None


class Decoder:
    """Decodes one file that arrives in pieces. Unless it is stated, the first piece beyond ASCII settles the encoding.

    With `keep_going`, bytes that cannot be read become DAMAGE, and each line that has any adds to `problems`.
    """

    def __init__(self, file: str, encoding: str | None = None, keep_going: bool = False) -> None:
        self.file, self.keep_going, self.line = file, keep_going, 1
        self.encoding = Encoding()
        self.problems: list[Diagnostic] = []
        self._asked = _codec_named(encoding) if encoding else None
        self._decoder: codecs.IncrementalDecoder | None = None
        self._line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        self._held, self._begun, self._assumed = b"", False, False

    def feed(self, data: bytes, final: bool = False) -> str:
        if self._decoder is None:
            data, self._held = self._held + data, b""
            enough = len(data) >= (8 if data.isascii() or b"\r" in data else _SAMPLE)
            if not (final or enough or b"\n" in data):
                self._held = data
                return ""
            data = self._settle(data, final)
        if self._assumed:
            # An undefined byte in the place of each, so that a file in two encodings is refused.
            data = _MOJIBAKE.sub(b"\x81", data)
        text = self._decoder.decode(data, final) if self._decoder else data.decode("ascii")
        lines = self._line_ends.decode(text, final)
        if _UNREADABLE in text or "\0" in text:
            self._refuse(lines)
            text = text.replace(_UNREADABLE, DAMAGE).replace("\0", DAMAGE)
        self.line += lines.count("\n")
        return text

    def _settle(self, data: bytes, final: bool) -> bytes:
        encoding = None
        if not self._begun:
            for kind in (kind for magic, kind in _NOT_TEXT.items() if data.startswith(magic)):
                message = f"this is not plain text: it is {kind}"
                raise InputError(Diagnostic(Span(self.file), "bad-encoding", message, "unpack it, or save it as text"))
            encoding, self._begun = _stated(data, self._asked), True
        if encoding is None:
            try:
                text, used = codecs.utf_8_decode(data, "strict", final)
            except UnicodeDecodeError as error:
                encoding = Encoding("utf-8" if _MOJIBAKE.search(data) else _best(data, "cp1252", "utf_8"))
                self._assumed = encoding.codec == "cp1252"
                if self._assumed:
                    before = "\r" * (self._line_ends.getstate()[1] & 1) + data[: error.start].decode()
                    span = Span(self.file, self.line + count_lines(before))
                    message = "this file is not in UTF-8; reading it as Windows-1252 (Latin-1)"
                    hint = (
                        "if its accents come out wrong, save it as UTF-8, or name an input's encoding with --encoding"
                    )
                    self.problems.append(Diagnostic(span, "encoding", message, hint, "notice"))
            else:
                if text.isascii():
                    self._held = data[used:]
                    return data[:used]
        self.encoding = encoding or Encoding()
        self._decoder = codecs.getincrementaldecoder(self.encoding.codec)("ruleengine-damage")
        return data[len(self.encoding.mark) :]

    def _refuse(self, lines: str) -> None:
        for number, line in enumerate(lines.split("\n"), self.line):
            if _UNREADABLE in line:
                name = "Windows-1252, as earlier ones are" if self._assumed else self.encoding.codec.upper()
                message, hint = f"this line is not valid in {name}", "save the whole file in one encoding"
            elif "\0" in line:
                message, hint = "this is not text: it holds a NUL character", "save it as plain text"
            else:
                continue
            hint += ", or name its encoding with --encoding"
            self.problems.append(Diagnostic(Span(self.file, number), "bad-encoding", message, hint))
            if not self.keep_going:
                raise InputError(self.problems[-1])


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, list[Diagnostic]]:
    """A whole file's text without its byte-order mark, and any notice about how it was read."""
    decoder = Decoder(file, encoding)
    return decoder.feed(data, final=True), decoder.problems


def encoding_of(data: bytes, file: str, encoding: str | None = None) -> Encoding:
    """The encoding in which `decode` reads these bytes."""
    decoder = Decoder(file, encoding)
    decoder.feed(data, final=True)
    return decoder.encoding
