"""The linter: what is wrong with rules, found without a corpus or with one."""
