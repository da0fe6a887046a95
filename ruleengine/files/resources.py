"""Where the grammars and the bundled packs are: inside an installed package, or at the top of a checkout."""

from __future__ import annotations

from pathlib import Path

from ruleengine.model.diagnostics import Diagnostic, Error, Span


def _folder(name: str) -> Path:
    package = Path(__file__).resolve().parent.parent
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name


def grammars_folder() -> Path:
    return _folder("grammars")


def packs_folder() -> Path:
    return _folder("rules")


def install_command(extra: str) -> str:
    """No package index has this project, so an extra comes from where pip noted that the rest came from (PEP 610)."""
    import json
    from importlib.metadata import distributions
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    for installed in distributions(name="ruleengine"):
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        if "vcs_info" in origin:
            commit = origin["vcs_info"]
            return f'pip install "ruleengine[{extra}] @ {commit["vcs"]}+{origin["url"]}@{commit["commit_id"]}"'
        if "dir_info" in origin:
            editable = "-e " * bool(origin["dir_info"].get("editable"))
            return f'pip install {editable}"{url2pathname(urlsplit(origin["url"]).path)}[{extra}]"'
    return f'pip install ".[{extra}]", in a clone of the project'


def missing_extra(extra: str, message: str) -> Error:
    return Error(Diagnostic(Span(""), "missing-extra", message, f"install it with: {install_command(extra)}"))
