"""Cache keys: a digest of a function and its arguments, whoever asked and from whichever page."""

import dataclasses
import hashlib
import inspect
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

_PLAIN = (str, bytes, int, float, bool, type(None), np.generic, pd.Period)


def key_of(value: object, known: Mapping[int, str]) -> str:
    """`known` maps the identity of earlier results to their keys, so they need no hashing."""
    digest = hashlib.blake2b(digest_size=16)
    for part in _parts(value, known):
        raw = part if isinstance(part, bytes) else part.encode("utf-8", "surrogatepass")
        digest.update(len(raw).to_bytes(8, "little") + raw)
    return digest.hexdigest()


def _parts(value: object, known: Mapping[int, str]) -> Iterator[str | bytes]:
    def nested(label: str, *items: object) -> Iterator[str | bytes]:
        yield f"{label}:{len(items)}"
        for item in items:
            yield from _parts(item, known)

    if isinstance(value, _PLAIN):
        yield repr(value)
    elif isinstance(value, tuple):
        yield from nested("sequence", *value)
    elif id(value) in known:
        yield known[id(value)]
    elif isinstance(value, list):
        yield from nested("sequence", *value)
    elif isinstance(value, Mapping):
        yield from nested("mapping", *value.items())
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield from (f"{value.dtype}{value.shape}", value.tobytes())
    elif isinstance(value, pd.PeriodIndex):
        yield from nested(value.freqstr, value.asi8)
    elif isinstance(value, pd.Series):
        yield from nested("series", value.name, value.attrs, value.index, value.to_numpy())
    elif isinstance(value, pd.DataFrame):
        yield from nested("table", list(value.columns), value.attrs, value.index, value.to_numpy())
    elif inspect.ismethod(value):
        yield from nested("method", value.__self__, value.__name__)
    elif (inspect.isfunction(value) or inspect.isclass(value)) and "<" not in value.__qualname__:
        yield f"{value.__module__}.{value.__qualname__}"
    elif dataclasses.is_dataclass(value):
        fields = (getattr(value, field.name) for field in dataclasses.fields(value))
        yield from nested("dataclass", type(value), *fields)
    else:
        # A lambda or closure hides its inputs, and would hand one user's answer to another.
        raise TypeError(f"{type(value).__name__} cannot be part of a cache key")
