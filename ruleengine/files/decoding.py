"""Bytes to text, in the encodings that editors and spreadsheets write. Line ends are left as they are."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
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
_MARK_DAMAGE = "ruleengine-damage"
codecs.register_error(_MARK_DAMAGE, lambda error: (DAMAGE, getattr(error, "end", 0)))

_WINDOWS = "cp1252"
_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?!utf|(?:us-)?ascii)([\w-]+)""", re.IGNORECASE)
# Runs of bytes that are ordinary in UTF-8 and nonsense in Windows-1252, such as Ã© and â€™.
_SURELY_UTF8 = re.compile(
    rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xc2-\xdf][\x80-\xbf]){2}|[\xe0-\xef][\x80-\xbf]{2}[\xe0-\xef]"
)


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


def _codec_named(name: str) -> str | None:
    try:
        "".encode(name)
        codec = codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
    return None if re.search("escape|idna|punycode", codec) else codec.removesuffix("-sig")


def _sniff(head: bytes, asked: str | None) -> Encoding:
    for mark, codec in _MARKS:
        if head.startswith(mark) and (asked is None or codec.startswith(asked)):
            return Encoding(codec, mark)
    if asked not in (None, "utf-16"):
        return Encoding("utf-32-le" if asked == "utf-32" else asked)
    even, odd = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if asked or (max(even, odd) > 8 * min(even, odd) and max(even, odd) * 24 > len(head[:4096])):
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    return Encoding()


class Decoder:
    """Decodes one file that arrives in pieces. Text that has been plain ASCII may still turn out to be Windows-1252.

    With `keep_going`, bytes that cannot be read become DAMAGE, and each line that has any adds to `problems`.
    """

    def __init__(self, file: str, encoding: str | None = None, keep_going: bool = False, line: int = 1) -> None:
        self.file, self.keep_going, self.line = file, keep_going, line
        self.encoding = Encoding()
        self.problems: list[Diagnostic] = []
        self._asked = _codec_named(encoding) if encoding else None
        if encoding and self._asked is None:
            hint = "common ones are utf-8, utf-16, windows-1252 and latin-1"
            raise Error(Diagnostic(Span(""), "usage", f"there is no encoding named {encoding}", hint))
        self._decoder: codecs.IncrementalDecoder | None = None
        self._head = b""
        self._only_ascii = True
        self._after_cr = False

    def feed(self, data: bytes, final: bool = False) -> str:
        if self._decoder is None:
            data = self._head = self._head + data
            if len(data) < 8 and not final and not (data.endswith(b"\n") and data[0] < 0xFE and 0 not in data):
                return ""
            data = self._start(data)
        text = self._decode(data, final)
        if "\0" in text:
            hint = "save it as plain text, or name its encoding with --encoding"
            text = self._refused(text.replace("\0", DAMAGE), "this is not text: it holds a NUL character", hint)
        if text:
            self.line += count_lines(text) - (self._after_cr and text[0] == "\n")
            self._only_ascii, self._after_cr = self._only_ascii and text.isascii(), text[-1] == "\r"
        return text

    def _start(self, head: bytes) -> bytes:
        for magic, kind in _NOT_TEXT.items():
            if head.startswith(magic) and self.line == 1:
                message = f"this is not plain text: it is {kind}"
                raise InputError(Diagnostic(Span(self.file), "bad-encoding", message, "unpack it, or save it as text"))
        if self._asked is None and (declared := _XML_ENCODING.match(head)):
            # Editors save as UTF-8 and leave the declaration as it was.
            self._asked = None if _SURELY_UTF8.search(head) else _codec_named(declared[1].decode())
        self._use(_sniff(head, self._asked))
        self._head = b""
        return head[len(self.encoding.mark) :]

    def _use(self, encoding: Encoding) -> None:
        self.encoding, self._decoder = encoding, codecs.getincrementaldecoder(encoding.codec)()

    def _decode(self, data: bytes, final: bool) -> str:
        assert self._decoder is not None
        guessed = self._asked is None and not self.encoding.mark
        if guessed and self.encoding.codec == _WINDOWS and _SURELY_UTF8.search(data):
            text = DAMAGE.join(part.decode(_WINDOWS, _MARK_DAMAGE) for part in _SURELY_UTF8.split(data))
            message = "this line is in UTF-8, but an earlier one is in Windows-1252"
            return self._refused(text, message, "save the whole file in one encoding")
        state = self._decoder.getstate()
        try:
            return self._decoder.decode(data, final)
        except UnicodeError as error:
            whole, place = state[0] + data, getattr(error, "start", 0)
        may_be_windows = guessed and self.encoding.codec == "utf-8" and self._only_ascii
        if may_be_windows and not _SURELY_UTF8.search(whole):
            message = "this file is not in UTF-8; reading it as Windows-1252 (Latin-1)"
            hint = "if its accents come out wrong, save it as UTF-8, or name an input's encoding with --encoding"
            self.problems.append(Diagnostic(self._place(whole[:place].decode()), "encoding", message, hint, "notice"))
            self._use(Encoding(_WINDOWS))
            return self._decode(whole, final)
        message = f"this line is not valid in {self.encoding.codec.upper()}"
        self._decoder.setstate(state)
        self._decoder.errors = _MARK_DAMAGE
        text = self._decoder.decode(data, final)
        self._decoder.errors = "strict"
        return self._refused(text, message, "save the whole file in one encoding, or name its encoding with --encoding")

    def _place(self, before: str) -> Span:
        return Span(self.file, self.line + count_lines(before) - (self._after_cr and before.startswith("\n")))

    def _refused(self, text: str, message: str, hint: str) -> str:
        line, passed = self._place(text[: text.find(DAMAGE)]).line, text.find(DAMAGE)
        for found in re.finditer(f"{DAMAGE}[^\r\n]*", text):
            line, passed = line + count_lines(text[passed : found.start()]), found.start()
            self.problems.append(Diagnostic(Span(self.file, line), "bad-encoding", message, hint))
            if not self.keep_going:
                raise InputError(self.problems[-1])
        return text


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, list[Diagnostic]]:
    """A whole file's text without its byte-order mark, and any notice about how it was read."""
    decoder = Decoder(file, encoding)
    return decoder.feed(data, final=True), decoder.problems


def encoding_of(data: bytes, file: str, encoding: str | None = None) -> Encoding:
    """The encoding in which `decode` reads these bytes."""
    decoder = Decoder(file, encoding)
    decoder.feed(data, final=True)
    return decoder.encoding
