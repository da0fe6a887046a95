"""`ruleengine learn`: finds the learner that is asked for."""

from __future__ import annotations

from importlib import import_module

import click

# Listed here so that `--help` imports none of them.
LEARNERS = {
    "tagger": "A lexicon, a hidden Markov model and Brill rules, from tagged words.",
    "chunker": "The same for chunks or names, from IOB tags.",
    "parser": "Dependency parsing rules, from a treebank.",
    "grammar": "A weighted grammar, from trees.",
}


class _Learners(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(LEARNERS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"ruleengine.cli.learn_{cmd_name}").command if cmd_name in LEARNERS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Learners"):
            formatter.write_dl(list(LEARNERS.items()))


@click.group("learn", cls=_Learners, subcommand_metavar="LEARNER CORPUS... -o FILE")
def command() -> None:
    """Learn rules from a corpus, and write them as a file that you can read and edit."""
