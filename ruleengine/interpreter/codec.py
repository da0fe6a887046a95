"""Plain data as bytes: JSON, followed by raw arrays. Reading it runs no code, unlike a pickle."""

from __future__ import annotations

import dataclasses
import json
import struct
import zlib
from functools import cache
from importlib import import_module
from mmap import mmap
from typing import Any

import numpy as np

from ruleengine.registry import REGISTRY

_PREFIX = struct.Struct("<4sIQ")  # magic, checksum of the rest, length of the JSON
_MAGIC = b"RULE"
_ALIGNMENT = 16
_SCALARS = frozenset({str, int, float, bool, type(None)})


@cache
def _fields(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind))


@cache
def _is_ours(kind: type) -> bool:
    return REGISTRY.owns(kind.__module__)


def name_of(kind: type) -> str:
    return f"{kind.__module__}:{kind.__name__}"


def class_named(tag: str) -> type:
    """Only this package and those of registered notations are ever imported for a cache file."""
    module, _, name = tag.partition(":")
    kind = getattr(import_module(module), name) if REGISTRY.owns(module) else None
    if not isinstance(kind, type) or kind.__module__ != module:
        raise ValueError(f"{tag} is not plain data")
    return kind


class _Writer:
    def __init__(self) -> None:
        self.arrays: list[bytes] = []
        self.size = 0

    def items(self, values: Any) -> list[Any]:
        return list(values) if _SCALARS.issuperset(map(type, values)) else [self.value(value) for value in values]

    def value(self, value: Any) -> Any:
        kind: Any = type(value)
        if kind in _SCALARS:
            return value
        if kind is list:
            return self.items(value)
        if kind in (tuple, frozenset):
            return {kind.__name__: self.items(value)}
        if kind is dict:
            return {"dict": [self.items(value), self.items(value.values())]}
        if kind is np.ndarray and value.dtype.kind in "biuf":
            return self.array(value)
        if isinstance(value, np.generic):
            return value.item()
        if _is_ours(kind):
            parts = value if isinstance(value, tuple) else [getattr(value, name) for name in _fields(kind)]
            return {name_of(kind): self.items(parts)}
        raise TypeError(f"a stage holds a {kind.__name__}, which is not plain data")

    def array(self, array: Any) -> Any:
        data, offset = array.tobytes(), self.size
        self.arrays += [data, bytes(-len(data) % _ALIGNMENT)]
        self.size += len(data) + len(self.arrays[-1])
        return {"array": [array.dtype.str, array.shape, offset, array.size]}


def dumps(value: object) -> bytes:
    writer = _Writer()
    text = json.dumps(writer.value(value), separators=(",", ":")).encode()
    text += b" " * (-len(text) % _ALIGNMENT)
    body = b"".join([text, *writer.arrays])
    return _PREFIX.pack(_MAGIC, zlib.crc32(body), len(text)) + body


@cache
def _maker(tag: str) -> Any:
    if tag in ("tuple", "frozenset"):
        return tuple if tag == "tuple" else frozenset
    if tag == "dict":
        return lambda parts: dict(zip(*parts, strict=True))
    kind = class_named(tag)
    if issubclass(kind, tuple):
        return lambda parts: tuple.__new__(kind, parts)
    record_type: Any = kind
    names = _fields(record_type)

    def record(parts: list[Any]) -> object:
        made: object = object.__new__(record_type)
        for field, part in zip(names, parts, strict=True):
            object.__setattr__(made, field, part)
        return made

    return record


def loads(data: bytes | mmap) -> Any:
    """The arrays are read-only views of `data`. Raises ValueError if it is damaged."""
    if len(data) < _PREFIX.size:
        raise ValueError("too short")
    magic, checksum, length = _PREFIX.unpack_from(data)
    if magic != _MAGIC or checksum != zlib.crc32(memoryview(data)[_PREFIX.size :]):
        raise ValueError("wrong checksum")
    arrays_start = _PREFIX.size + length

    def revive(pairs: list[tuple[str, Any]]) -> Any:
        [(tag, parts)] = pairs
        if tag == "array":
            dtype, shape, offset, size = parts
            return np.frombuffer(data, dtype, size, arrays_start + offset).reshape(shape)
        return _maker(tag)(parts)

    try:
        return json.loads(data[_PREFIX.size : arrays_start], object_pairs_hook=revive)
    except (ImportError, AttributeError, TypeError) as error:
        raise ValueError(str(error)) from error
