"""What takes the place, in the browser, of the dependencies that have no WebAssembly wheel on the package index."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from ruleengine.model.diagnostics import Error


class _NoSound:
    @staticmethod
    def find_spec(module: str, path: Sequence[str] | None = None, target: object = None) -> None:
        if module in ("soundfile", "pocketsphinx"):
            raise Error("this playground runs in the browser, and has no sound; for that, use `ruleengine serve`")


def install() -> None:
    from ruleengine.playground.export.stand_ins import regex, sparse

    regex.remember_classes()
    sys.modules.update({"regex": regex, "scipy": sparse, "scipy.sparse": sparse, "scipy.sparse.csgraph": sparse})
    vars(sparse).update(sparse=sparse, __path__=[])
    sys.meta_path.insert(0, _NoSound)
