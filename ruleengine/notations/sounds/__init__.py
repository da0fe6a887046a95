"""@sounds: how words are pronounced."""
