"""@extract: patterns whose matches are reported."""
