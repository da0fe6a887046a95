"""@listen: from a recording to its words."""
