"""Pyodide and numpy for WebAssembly, fetched by the user's own npm and pip, and kept in the cache folder."""

from __future__ import annotations

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from ruleengine.files.writing import atomic_bytes
from ruleengine.interpreter.cache import cache_folder
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.playground.export.properties import properties

# These four go together: a wheel fits one Python and one platform.
PYODIDE, _NUMPY, _PYTHON, _PLATFORM = "314.0.8", "2.6.0", "3.14", "pyemscripten_2026_0_wasm32"

# Not every file server knows that .mjs is a script.
_RUNTIME = {
    "pyodide.mjs": "pyodide.js",
    "pyodide.asm.mjs": "pyodide.asm.js",
    **{name: name for name in ("pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json")},
}


def _kept(name: str, make: Callable[[], bytes]) -> bytes:
    if (folder := cache_folder()) is None:
        return make()
    path = Path(folder, "export", name)
    if not path.is_file():
        data = make()
        os.makedirs(path.parent, exist_ok=True)
        with atomic_bytes(path) as stream:
            stream.write(data)
    return path.read_bytes()


def _fetched(what: str, command: list[str], tell: Callable[[str], None]) -> bytes:
    """The one file that the command writes into the folder that is its last argument."""
    tell(f"Fetching {what}")
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([*command, folder], capture_output=True, text=True, errors="replace", check=False)
        if done.returncode or len(files := list(Path(folder).iterdir())) != 1:
            cause = "\n".join(done.stderr.strip().splitlines()[-6:])
            raise Error(f"could not fetch {what}. `{' '.join(command)} FOLDER` said:\n{cause}")
        return files[0].read_bytes()


def pyodide(tell: Callable[[str], None]) -> dict[str, bytes]:
    def fetch() -> bytes:
        if not (npm := shutil.which("npm")):
            message = "the first export needs npm, to fetch Pyodide"
            raise Error(Diagnostic(Span(""), "usage", message, "install Node.js, which has it"))
        return _fetched(f"Pyodide {PYODIDE}", [npm, "pack", f"pyodide@{PYODIDE}", "--pack-destination"], tell)

    with tarfile.open(fileobj=io.BytesIO(_kept(f"pyodide-{PYODIDE}.tgz", fetch))) as archive:
        members = {new: archive.extractfile(f"package/{old}") for old, new in _RUNTIME.items()}
        return {name: member.read() for name, member in members.items() if member}


def numpy(tell: Callable[[str], None]) -> bytes:
    target = ["--no-deps", "--only-binary=:all:", "--python-version", _PYTHON, "--platform", _PLATFORM]
    command = [sys.executable, "-m", "pip", "download", f"numpy=={_NUMPY}", *target, "--dest"]
    return _kept(f"numpy-{_NUMPY}-{_PLATFORM}.whl", lambda: _fetched(f"numpy {_NUMPY} for WebAssembly", command, tell))


def unicode_properties() -> bytes:
    return _kept(f"properties-{version('regex')}.json", properties)
