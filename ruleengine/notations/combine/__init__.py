"""@combine: chooses among the tags of several taggers."""
