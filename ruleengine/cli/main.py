"""The entry point: finds the subcommand, and turns every refusal into a message and an exit status."""

from __future__ import annotations

import gc
import signal
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from ruleengine import __version__
from ruleengine.cli.process import abandon, prepare_streams, tune_for_batches

# Listed here so that `--help` imports none of them.
GROUPS = {
    "Running rules": {
        "run": "Run rules on text or a corpus.",
        "explain": "Show each decision with the rule that made it.",
        "generate": "Make words from morphemes, and sentences from a grammar or a meaning.",
    },
    "Writing rules": {
        "new": "Start a pack with one rule and one test.",
        "lint": "Find mistakes in rules before they run.",
        "test": "Run the @test sections of files or folders.",
        "fmt": "Format rules in place.",
        "diff": "Find the inputs on which two files of rules differ.",
        "grade": "Mark submissions by the tests of an assignment.",
    },
    "Learning and scoring": {
        "learn": "Learn rules from a corpus.",
        "align": "Link the words, or the sentences, of a text and its translation.",
        "eval": "Score rules against a gold file.",
    },
    "Corpora": {
        "search": "Find sentences by a pattern of words or a tree.",
        "count": "Count words, attributes or patterns, and find collocations.",
        "coverage": "Tell how much of a corpus a morphology knows.",
        "spell": "List unknown words, with suggestions.",
        "similar": "Tell how alike two words are.",
        "rank": "Rank documents for queries.",
        "cluster": "Group documents by their words.",
        "convert": "Convert a corpus, a grammar or a transducer to another format.",
    },
    "Tools": {
        "serve": "Open the playground in a browser.",
        "lsp": "Start the language server.",
        "plugins": "List what the installed plug-ins add.",
    },
}
COMMANDS = [name for group in GROUPS.values() for name in group]

_COULD_NOT = 2
_INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"ruleengine.cli.{cmd_name}").command
        if sys.platform == "win32":
            from ruleengine.cli.windows import expand_paths

            expand_paths(command)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, group in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in group.items()])

    def invoke(self, ctx: click.Context) -> Any:
        from ruleengine.cli.messages import say, show
        from ruleengine.model.diagnostics import Error

        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except Error as error:
            show(error.diagnostics)
        except BrokenPipeError:
            _abandon_output()
            ctx.exit(0)
        except KeyboardInterrupt:
            ctx.exit(_INTERRUPTED)
        except MemoryError:
            say("error[memory]: there is not enough memory for this job")
        except OSError as error:
            _report(error)
        raise click.exceptions.Exit(_COULD_NOT)


def _formatted_warning(
    message: Warning | str, category: type, filename: str, lineno: int, line: str | None = None
) -> str:
    """Such as that of a broken plug-in. Python would add its own source line."""
    return f"ruleengine: warning: {message}\n"


def _abandon_output() -> None:
    if sys.stdout is sys.__stdout__ or sys.__stdout__ is None:
        abandon(sys.stdout)


def _report(error: OSError) -> None:
    from ruleengine.cli.messages import say

    _abandon_output()
    cause = "standard output is closed" if sys.__stdout__ is None and not error.filename else error.strerror
    say(f"{error.filename or 'ruleengine'}: error[system]: {cause or error}")


def _show_version(ctx: click.Context, option: click.Parameter, wanted: bool) -> None:
    if wanted:
        from ruleengine.kernels import describe

        click.echo(f"ruleengine, version {__version__} ({describe()})")
        ctx.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and exit.",
)
def cli() -> None:
    """One rule language for classical language processing, from spelling to meaning, translation and speech.

    RULES is a .rules file, a pack folder, or a bundled pack. Try: ruleengine run en -t "The old man smiled."
    """


def main() -> None:
    tune_for_batches()
    prepare_streams()
    warnings.formatwarning = _formatted_warning
    # Leaving by an exception removes a half-written file.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        cli(prog_name="ruleengine", windows_expand_args=False)
    except OSError as error:  # in printing help, the version or a mistake of usage, before any command runs
        _report(error)
        abandon(sys.stderr)
        sys.exit(_COULD_NOT)
    finally:
        gc.freeze()  # Spares the search through all loaded rules as Python shuts down.
