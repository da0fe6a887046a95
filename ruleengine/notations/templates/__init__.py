"""@templates: the shapes of rule that the Brill learner may fill in."""
