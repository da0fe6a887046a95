"""Writing that leaves either the old file or the whole new one, whatever happens in between."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO, cast

from ruleengine.files.decoding import Encoding
from ruleengine.model.diagnostics import Diagnostic, Error, Span

PathLike = str | os.PathLike[str]


def refuse_to_overwrite(path: PathLike, inputs: Iterable[PathLike]) -> None:
    """An input is recognised under any name or link, and an input folder stands for every file in it."""
    target = Path(os.path.realpath(path))
    for source in inputs:
        with suppress(OSError):
            same = os.fspath(source) == "-" and _is_standard_input(target)
            if same or (target.is_file() and any(place.samefile(source) for place in (target, *target.parents))):
                message = "this is an input, and will not be written over"
                raise Error(Diagnostic(Span(os.fspath(path)), "cannot-write", message, "choose another name"))


def _is_standard_input(target: Path) -> bool:
    return target.is_file() and os.path.samestat(target.stat(), os.fstat(0))


@contextmanager
def atomic_bytes(path: PathLike, *, inputs: Iterable[PathLike] = ()) -> Iterator[BinaryIO]:
    """A stream whose content takes the file's place only if the block ends without an exception."""
    refuse_to_overwrite(path, inputs)
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:
                yield device
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror or error
        raise Error(Diagnostic(Span(os.fspath(path)), "cannot-write", f"cannot write this: {cause}")) from None


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            with suppress(OSError):
                os.chmod(draft, stat.S_IMODE(target.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _compressing(stream: BinaryIO) -> BinaryIO:
    """Equal text gives equal bytes: the header has no name and no time, and a flush leaves no mark."""
    import gzip

    class Unflushed(gzip.GzipFile):
        def flush(self, zlib_mode: int = 0) -> None:
            pass

    return cast(BinaryIO, Unflushed("", "wb", 6, stream, mtime=0))


@contextmanager
def atomic_write(path: PathLike, *, inputs: Iterable[PathLike] = ()) -> Iterator[TextIO]:
    """`atomic_bytes` as UTF-8 text, compressed if the name ends in `.gz`."""
    with atomic_bytes(path, inputs=inputs) as stream, ExitStack() as stack:
        if os.fspath(path).lower().endswith(".gz"):
            stream = stack.enter_context(_compressing(stream))
        text = io.TextIOWrapper(stream, encoding="utf-8", errors="backslashreplace", newline="")
        stack.callback(text.detach)
        yield text


def write_text(path: PathLike, text: str, inputs: Iterable[PathLike] = (), encoding: Encoding | None = None) -> None:
    """Writes a whole file. A command that rewrites one passes the `encoding` in which it was read."""
    if encoding is None:
        with atomic_write(path, inputs=inputs) as stream:
            stream.write(text)
    else:
        with atomic_bytes(path, inputs=inputs) as raw:
            raw.write(encoding.encode(text))
