"""Scripts of foma and xfst."""
