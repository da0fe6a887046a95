"""Two-level rules in the format of twolc and HFST."""
