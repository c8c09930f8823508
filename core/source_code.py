"""Values as Python source and as command-line flags. Users' text enters only through repr."""

import dataclasses
import math
import numbers
from typing import Any

import pandas as pd


def changed_fields(specification: Any) -> dict[str, Any]:
    """Of a dataclass: those that differ from their defaults."""
    names = (field.name for field in dataclasses.fields(specification))
    return {name: getattr(specification, name) for name in names if is_changed(specification, name)}


def is_changed(specification: Any, name: str) -> bool:
    value, default = getattr(specification, name), specification.__dataclass_fields__[name].default
    if value is None or value is default:
        return False
    is_plain = isinstance(value, str | numbers.Number | tuple | dict)
    return not is_plain or value not in (default, {})


def expression(value: Any) -> str:
    """It runs after `import core, pandas as pd`."""
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f"float('{value}')"
    if isinstance(value, pd.Series | pd.DataFrame):
        cells, index = value.astype(object).where(value.notna(), None), value.index
        listed = cells.tolist() if value.ndim == 1 else cells.to_dict("list")
        dates = f"pd.period_range({str(index[0])!r}, periods={len(index)}, freq={index.freqstr!r})"
        return f"pd.{type(value).__name__}({listed!r}, {dates}, dtype=float)"
    if dataclasses.is_dataclass(value):
        return f"core.{type(value).__name__}({arguments(**changed_fields(value))})"
    return repr(value)


def arguments(**named: object) -> str:
    """Keyword arguments, without those that are None."""
    return ", ".join(f"{k}={expression(value)}" for k, value in named.items() if value is not None)


def flags(**named: object) -> list[str]:
    """True is a bare flag. None and False are left out."""
    found: list[str] = []
    for name, value in named.items():
        if value is not None and value is not False:
            found += ["--" + name.replace("_", "-"), *[str(value)] * (value is not True)]
    return found
