"""Learns a phrase-based translator, or a dictionary, from parallel text."""
