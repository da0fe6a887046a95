"""`ruleengine plugins`."""

from __future__ import annotations

import click

from ruleengine.registry import BUILT_IN, REGISTRY, Table


@click.command("plugins")
def command() -> None:
    """List what each installed plug-in adds. End with status 1 if any is broken."""
    tables = [table for table in vars(REGISTRY).values() if isinstance(table, Table)]
    added = [
        f"{entry.plugin}: the {table.sort} {name}"
        for table in tables
        for name, entry in table.entries().items()
        if entry.plugin != BUILT_IN and table.works(name)
    ]
    click.echo("\n".join(sorted(added)) or "no plug-ins")
    if REGISTRY.has_broken:
        raise click.exceptions.Exit(1)
