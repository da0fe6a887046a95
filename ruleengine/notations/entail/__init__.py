"""@entail: whether one text follows from another, with the proof."""
