"""The `ruleengine` command. Each subcommand is a module with a click command named `command`."""
