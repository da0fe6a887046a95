"""Plain loops in Cython's pure-Python mode. Each runs compiled if it was built, and otherwise as it stands.

The name of a compiled file holds a checksum of its source, so one that is out of date is never found.
"""

from __future__ import annotations

import os
import sys
import zlib
from collections.abc import Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec
from importlib.util import spec_from_file_location

FOLDER = os.path.dirname(os.path.abspath(__file__))
COMPILED_FOLDER = os.path.join(FOLDER, "_compiled")


def _source(file: str) -> bytes:
    with open(os.path.join(FOLDER, file), "rb") as source:
        return source.read()


def names() -> list[str]:
    """The kernels: the modules here that import `cython`."""
    modules = sorted(file for file in os.listdir(FOLDER) if file.endswith(".py"))
    return [file.removesuffix(".py") for file in modules if b"import cython" in _source(file).splitlines()]


def compiled_path(name: str) -> str:
    checksum = zlib.crc32(_source(f"{name}.py") + _source("support.pxd"))
    return os.path.join(COMPILED_FOLDER, f"{name}-{checksum:08x}{EXTENSION_SUFFIXES[0]}")


def plain_wanted() -> bool:
    return os.environ.get("RULEENGINE_KERNELS") == "plain"


def describe() -> str:
    """Which kernels this process runs, for `--version`."""
    kernels = names()
    plain = [name for name in kernels if plain_wanted() or not os.path.exists(compiled_path(name))]
    if not plain:
        return "compiled kernels"
    if plain == kernels:
        return "plain Python kernels"
    return f"compiled kernels, but plain Python for {', '.join(plain)}"


class _CompiledFirst:
    @staticmethod
    def find_spec(module: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        package, _, name = module.rpartition(".")
        if package != __name__ or not os.path.exists(os.path.join(FOLDER, f"{name}.py")):
            return None
        compiled = compiled_path(name)
        if os.path.exists(compiled):
            return spec_from_file_location(module, compiled, loader=ExtensionFileLoader(module, compiled))
        if any(file.startswith(f"{name}-") for file in os.listdir(COMPILED_FOLDER)):
            print(f"notice: the kernel {name} is out of date, so it runs slowly; run `make kernels`", file=sys.stderr)
        return None


if os.path.isdir(COMPILED_FOLDER) and not plain_wanted():
    sys.meta_path.insert(0, _CompiledFirst)
