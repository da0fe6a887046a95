"""Learns tree rules for `@entail` from paraphrases, and finds paraphrases in comparable texts."""
