"""Bytes on disk: encodings, safe writing, tables and packs."""
