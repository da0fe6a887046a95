"""`ruleengine learn`: finds the learner that is asked for."""

from __future__ import annotations

import click

from ruleengine.registry import REGISTRY


class _Learners(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(REGISTRY.learners)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        learner: click.Command | None = REGISTRY.learners.get(cmd_name)
        return learner

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Learners"):
            formatter.write_dl([(name, entry.summary) for name, entry in REGISTRY.learners.entries().items()])


@click.group("learn", cls=_Learners, subcommand_metavar="LEARNER CORPUS... -o FILE")
def command() -> None:
    """Learn rules from a corpus, and write them as a file that you can read and edit."""
