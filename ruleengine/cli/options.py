"""Options that several commands share."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ruleengine.cli.messages import show
from ruleengine.registry import REGISTRY

if TYPE_CHECKING:
    from ruleengine.formats.reading import Input
    from ruleengine.interpreter.program import Program

Command = TypeVar("Command", bound=Callable[..., Any])


def _all(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _complete_rules(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    from glob import escape, glob

    from ruleengine.files.resources import packs_folder

    packs = [path.parent.name for path in packs_folder().glob("*/pack.yaml")]
    packs += [f"{path.parent.name}/{path.stem}" for path in packs_folder().glob("*/*.rules") if "/" in typed]
    paths = [path + os.sep if os.path.isdir(path) else path for path in glob(escape(typed) + "*")]
    local = [path for path in paths if path.endswith((os.sep, ".rules")) or REGISTRY.importers.for_path(path)]
    return sorted(name for name in {*packs, *local} if name.startswith(typed))


def _complete_format(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [
        name for name in (REGISTRY.views if parameter.name == "view" else REGISTRY.readers) if name.startswith(typed)
    ]


def _read_limits(context: click.Context, parameter: click.Parameter, settings: Sequence[str]) -> dict[str, int]:
    pairs = [setting.partition("=")[::2] for setting in settings]
    if not all(value.replace("_", "").replace(",", "").isdecimal() for _, value in pairs):
        raise click.BadParameter("write NAME=NUMBER, as in chart-words=400")
    return {name: int(value.replace("_", "").replace(",", "")) for name, value in pairs}


def as_typed(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> tuple[str, ...]:
    """In a locale that cannot spell an argument, Python hands over its bytes disguised as surrogates."""
    from ruleengine.files.decoding import decode

    decoded = []
    for text in texts:
        if any("\udc80" <= letter <= "\udcff" for letter in text):
            text, notices = decode(os.fsencode(text), "<text>")
            show(notices)
        decoded.append(text)
    return tuple(decoded)


rules_argument = click.argument("rules", shell_complete=_complete_rules)
many_rules_argument = click.argument("rules", nargs=-1, shell_complete=_complete_rules)
allow_none_option = click.option("--allow-none", is_flag=True, help="A folder that holds no rules is no error.")
limit_option = click.option(
    "--limit", "limits", multiple=True, metavar="NAME=N", callback=_read_limits, help="Change a limit; may be repeated."
)
until_option = click.option("--until", metavar="STAGE", help="Stop after the last stage of this name or kind.")


class _Listing(click.Option):
    """Its help ends with the registered names, which are only looked up when help is asked for."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str]:
        names = ", ".join(REGISTRY.views if self.name == "view" else REGISTRY.readers)
        return f"{self.opts[0]} {self.metavar}", f"{self.help}: {names}."


view_option = click.option(
    "--to", "view", cls=_Listing, metavar="VIEW", shell_complete=_complete_format, help="What to print"
)
text_option = click.option(
    "-t", "--text", "texts", multiple=True, metavar="TEXT", callback=as_typed, help="Take this as input."
)
from_option = click.option(
    "--from",
    "input_format",
    cls=_Listing,
    metavar="FORMAT",
    shell_complete=_complete_format,
    help="The input's format, which is guessed if not named",
)
encoding_option = click.option("--encoding", metavar="NAME", help="The input's encoding, where guessing fails.")
reading_options = _all(
    from_option,
    encoding_option,
    click.option("--field", metavar="NAME", help="The field of JSON Lines or CSV that holds the text; A,B for pairs."),
    click.option("--keep-going", is_flag=True, help="Skip and report broken sentences, and end with status 1."),
)
# These give `inputs`, `texts`, and the keyword arguments of `sources_of`.
input_options = _all(
    click.argument("inputs", nargs=-1, metavar="[INPUT]...", type=click.Path(allow_dash=True)),
    text_option,
    reading_options,
)
worker_options = _all(
    click.option("--jobs", "-j", type=click.IntRange(1, 512), default=1, metavar="N", help="Work on N processes."),
    click.option("--scheduler", metavar="ADDRESS", help="Work on the Dask cluster at this address."),
)


def sources_of(
    inputs: Sequence[str],
    texts: Sequence[str] = (),
    input_format: str | None = None,
    encoding: str | None = None,
    field: str | None = None,
    keep_going: bool = False,
) -> list[Input]:
    """With no input named, standard input; typed at a terminal, each line is a sentence."""
    from ruleengine.formats.reading import Input

    def source(path: str | None, text: str | None) -> Input:
        typed = path == "-" and sys.stdin is not None and sys.stdin.isatty()
        return Input(path, text, input_format or ("lines" if typed else None), encoding, field, keep_going)

    found = [source(None, text) for text in texts] + [source(path, None) for path in inputs or (() if texts else "-")]
    return found if len(found) == 1 else [replace(each, number=number) for number, each in enumerate(found, 1)]


def date_options(command: Command) -> Command:
    orders = click.Choice(["month-first", "day-first"])
    command = click.option("--dates", type=orders, help="How 03/04/2024 is read.  [default: month-first]")(command)
    return click.option("--today", metavar="DATE", help="Count `last week` from this date, such as 2024-03-05.")(
        command
    )


def load_checked(rules: str, limits: Mapping[str, int] | None = None, until: str | None = None) -> Program:
    """Loads rules that must be sound, and shows their warnings."""
    from ruleengine.interpreter.loader import load_program

    program = load_program(rules, limits=limits).checked()
    show(program.diagnostics)
    return program.until(until)
