"""Windows shells leave `*`, `~` and `%NAME%` to the program. They are expanded in paths, and never in text."""

from __future__ import annotations

import glob
import os
from collections.abc import Callable
from functools import partial
from typing import Any

import click

_PATHS = ("rules", "RULES", "FILE", "FILE:LINE", "OTHER")


def expand_paths(command: click.Command) -> None:
    if isinstance(command, click.Group):
        context = click.Context(command)
        for inner in filter(None, (command.get_command(context, name) for name in command.list_commands(context))):
            expand_paths(inner)
    for parameter in command.params:
        is_path = isinstance(parameter.type, click.Path) or (parameter.metavar or parameter.name) in _PATHS
        if is_path and "process_value" not in vars(parameter):
            vars(parameter)["process_value"] = partial(_expanding, parameter.process_value)


def _expanding(process: Callable[[click.Context, Any], Any], context: click.Context, value: Any) -> Any:
    if isinstance(value, str):
        value = paths[0] if len(paths := _paths(value)) == 1 else value
    elif isinstance(value, tuple | list):
        value = tuple(path for pattern in value for path in _paths(pattern))
    return process(context, value)


def _paths(pattern: str) -> list[str]:
    if os.path.exists(pattern):
        return [pattern]
    pattern = os.path.expandvars(os.path.expanduser(pattern))
    return sorted(glob.glob(pattern, recursive=True)) or [pattern]
