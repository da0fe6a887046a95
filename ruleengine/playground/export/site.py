"""Writes the playground's page, its engine and the user's rules into a folder that any file server can serve."""

from __future__ import annotations

import hashlib
import io
import json
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path

from ruleengine.files.writing import atomic_bytes
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.limits import limits_in_force
from ruleengine.playground.export import contents, downloads
from ruleengine.playground.folder import Folder

MANIFEST = "playground.json"

_HERE = Path(__file__).parent
_DATA = "data"
_LARGEST_SENT_AT_ONCE = 50_000  # bytes of a pack's file
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; media-src blob:; "
    "base-uri 'none'; form-action 'none'"
)
_CREDITS = """Pyodide is unchanged, and under the Mozilla Public License 2.0; the Python in it has its own licence.
Its source is at https://github.com/pyodide/pyodide. The licences of numpy are in its wheel, those of the editor in
vendor/LICENSES.txt, and that of each pack in its pack.yaml."""


def _zipped(files: Mapping[str, bytes]) -> bytes:
    """Equal files give equal bytes, so an export that changes only rules leaves the engine in browsers' caches."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _page() -> dict[str, bytes]:
    static = _HERE.parent / "static"
    files = {path.relative_to(static).as_posix(): path.read_bytes() for path in static.rglob("*.*") if path.is_file()}
    policy = f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n  <title>'
    files["index.html"] = files["index.html"].replace(b"<title>", policy.encode(), 1)
    return files | {path.name: path.read_bytes() for path in _HERE.glob("*.js")}


def _site(
    folder: Folder, main: str | None, own: Mapping[str, bytes], seconds: float, tell: Callable[[str], None]
) -> dict[str, bytes]:
    runtime = f"pyodide-{downloads.PYODIDE}"
    site = {f"{runtime}/{name}": data for name, data in downloads.pyodide(tell).items()}

    def address(data: bytes) -> str:
        """Named by its content, so that no cache serves an old one, and no server unzips a .gz on the way."""
        name = f"{_DATA}/{hashlib.sha256(data).hexdigest()[:20]}.bin"
        site[name] = data
        return name

    packs = contents.packs()
    large = {name: packs.pop(name) for name in list(packs) if len(packs[name]) > _LARGEST_SENT_AT_ONCE}
    properties = {"ruleengine/playground/export/stand_ins/properties.json": downloads.unicode_properties()}
    manifest = {
        "runtime": runtime,
        "archives": [address(downloads.numpy(tell)), address(_zipped(contents.code() | packs | properties))],
        "packs": {name: address(data) for name, data in large.items()},
        "own": {name: address(data) for name, data in own.items()},
        "folder": folder.root.name or "rules",
        "main": main,
        "seconds": seconds,
        "limits": dict(limits_in_force()),
    }
    licences = f"\n\n{'-' * 79}\n\n".join([_CREDITS, *contents.licences()])
    # The manifest comes last, so that it never names a file that is not there yet.
    return site | _page() | {"LICENSES.txt": licences.encode(), MANIFEST: json.dumps(manifest, indent=1).encode()}


def export(target: Path, folder: Folder, main: str | None, seconds: float, tell: Callable[[str], None]) -> list[str]:
    """Gives the names of the user's files that are now public. Of an earlier export, the old data is removed."""
    try:
        is_in_use = target.exists() and any(not path.name.startswith(".") for path in target.iterdir())
        if is_in_use and not (target / MANIFEST).is_file():
            message = "this folder holds other files than an exported playground"
            raise Error(Diagnostic(Span(str(target)), "cannot-write", message, "name a new or empty folder"))
        own = contents.own_files(folder, main, tell)
        site = _site(folder, main, own, seconds, tell)
        target.mkdir(parents=True, exist_ok=True)
        # An export that is interrupted can then be run again.
        (target / MANIFEST).touch()
        for name, data in site.items():
            (target / name).parent.mkdir(exist_ok=True)
            with atomic_bytes(target / name) as stream:
                stream.write(data)
        for path in (target / _DATA).glob(f"{'[0-9a-f]' * 20}.bin"):
            if f"{_DATA}/{path.name}" not in site:
                path.unlink()
    except OSError as error:
        place = Span(str(error.filename or target))
        raise Error(Diagnostic(place, "cannot-write", f"cannot export: {error.strerror}")) from None
    return sorted(own)
