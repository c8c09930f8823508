"""Cache keys: a digest of a function and its arguments, whoever asked and from whichever page."""

import dataclasses
import functools
import hashlib
import inspect
import uuid
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

_PLAIN = (str, bytes, int, float, bool, type(None), np.generic, pd.Period)
# The version of the code covers these packages. Other code can change between runs unnoticed, so
# its keys hold in this process only.
_VERSIONED = ("core", "dashboard", "builtins", "numpy", "pandas")
_THIS_PROCESS = uuid.uuid4().hex


def key_of(value: object, known: Mapping[int, str]) -> str:
    """`known` maps the identity of earlier results to their keys, so they need no hashing."""
    parts: list[str] = []

    def nested(label: str, *items: object) -> None:
        parts.append(f"{label}:{len(items)}")
        for item in items:
            add(item)

    def add(value: object) -> None:
        if isinstance(value, _PLAIN):
            parts.append(repr(value))
        elif isinstance(value, tuple):
            nested("sequence", *value)
        elif id(value) in known:
            parts.append(known[id(value)])
        elif getattr(type(value), "_KEYED_ONCE", False):
            parts.append(_key_of_unchanging(value))
        elif isinstance(value, np.ndarray) and value.dtype != object:
            parts.append(f"{value.dtype.str}{value.shape}{_digest(value.tobytes())}")
        elif (
            inspect.isfunction(value) or inspect.isclass(value)
        ) and "<" not in value.__qualname__:
            parts.append(f"{value.__module__}.{value.__qualname__}")
            if value.__module__.partition(".")[0] not in _VERSIONED:
                parts.append(_THIS_PROCESS)
        else:
            nested(*_made_of(value))

    add(value)
    # No repr holds this separator.
    return _digest("\0".join(parts).encode())


def _digest(raw: bytes) -> str:
    return hashlib.sha256(raw).hexdigest()


@functools.lru_cache(maxsize=64)
def _key_of_unchanging(value: object) -> str:
    """The library gives the same series to every request, so it is hashed once."""
    return key_of(_made_of(value), {})


def _made_of(value: object) -> tuple[Any, ...]:
    """A label, and then the parts."""
    if isinstance(value, list):
        return "sequence", *value
    if isinstance(value, pd.PeriodIndex):
        return value.freqstr, value.asi8
    if isinstance(value, pd.Series):
        return "series", value.name, value.attrs, value.index, value.to_numpy()
    if isinstance(value, pd.DataFrame):
        return "table", list(value.columns), value.attrs, value.index, value.to_numpy()
    if isinstance(value, Mapping):
        return "mapping", *value.items()
    if isinstance(value, functools.partial):
        return "partial", value.func, value.args, sorted(value.keywords.items())
    if inspect.ismethod(value):
        return "method", value.__self__, value.__name__
    if dataclasses.is_dataclass(value):
        return (
            "dataclass",
            type(value),
            *(getattr(value, f.name) for f in dataclasses.fields(value)),
        )
    # A lambda or closure hides its inputs, and would hand one user's answer to another.
    raise TypeError(f"{type(value).__name__} cannot be part of a cache key")
