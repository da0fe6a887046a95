"""Speech: signals, acoustic models, recognition networks, and the joining of recorded units."""
