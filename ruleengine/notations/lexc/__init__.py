"""Lexicons in the format of lexc."""
