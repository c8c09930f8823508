"""Users' data and matrices, checked and brought to one shape."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.errors import InputError
from core.models.shared.dates import require_consecutive


def floats(value: ArrayLike) -> np.ndarray:
    """A copy, with NaN for whatever is masked or marked as missing."""
    if isinstance(value, pd.Series | pd.DataFrame):
        return value.to_numpy(dtype=float, na_value=np.nan, copy=True)
    parts = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(part, np.ma.MaskedArray) for part in parts):
        if parts is value:
            return np.array([floats(part) for part in parts])
        return np.ma.array(value, dtype=float, copy=True).filled(np.nan)
    return np.array(value, dtype=float)


def numbers(value: ArrayLike, field: str, *, missing: bool = False) -> np.ndarray:
    try:
        array = floats(value)
    except (TypeError, ValueError):
        raise InputError(f"{field} must be a rectangular array of numbers.", field) from None
    if array.size == 0:
        raise InputError(f"{field} is empty; give it at least one number.", field)
    if not np.isfinite(array).all():
        if np.isinf(array).any():
            cure = "mark missing values as NaN" if missing else "replace it with a number"
            raise InputError(f"{field} holds a value that is not finite; {cure}.", field)
        if not missing:
            raise InputError(
                f"{field} holds a value that is masked or not finite; only the data may have "
                "missing values.",
                field,
            )
    return array


def observations(y: ArrayLike) -> tuple[pd.Index, np.ndarray]:
    """The index, and values of shape (periods, series)."""
    values = numbers(y, "y", missing=True)
    if values.ndim not in (1, 2):
        raise InputError("y must have a row for each period and a column for each series.", "y")
    index = y.index if isinstance(y, pd.Series | pd.DataFrame) else pd.RangeIndex(len(values))
    require_consecutive(y, "y")
    return index, values.reshape(len(values), -1)


def following(index: pd.Index, horizon: int) -> pd.Index:
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=horizon)
    if isinstance(index, pd.DatetimeIndex) and (step := index.freq or index.inferred_freq):
        return pd.date_range(index[-1], periods=horizon + 1, freq=step)[1:]
    return pd.RangeIndex(len(index), len(index) + horizon)


def vectors(value: ArrayLike, size: int, field: str) -> np.ndarray:
    """Shape (1 or periods, size). A number is repeated; for size 1, a flat array runs over time."""
    array = numbers(value, field)
    if array.ndim == 0:
        return np.full((1, size), array)
    if array.ndim == 1:
        array = array[:, None] if size == 1 else array[None]
    if array.shape[1:] != (size,):
        raise _wrong_shape(value, field, f"({size},) or (periods, {size})")
    return array


def matrices(value: ArrayLike, rows: int, columns: int, field: str) -> np.ndarray:
    """Shape (1 or periods, rows, columns). A number is that multiple of the identity."""
    array = numbers(value, field)
    if array.ndim == 0 and rows == columns:
        array = array * np.eye(rows)
    elif array.ndim == 1:
        array = array[:, None, None] if rows == columns == 1 else array[None]
    if array.ndim == 2:
        array = array[None]
    if array.shape[1:] != (rows, columns):
        raise _wrong_shape(value, field, f"({rows}, {columns}) or (periods, {rows}, {columns})")
    return array


def covariance_roots(value: ArrayLike, size: int, field: str) -> np.ndarray:
    """Square roots of covariance matrices, which may be singular."""
    covariance = matrices(value, size, size, field)
    variance = covariance.diagonal(axis1=1, axis2=2)
    sd = np.sqrt(np.abs(variance))
    # Correlations make the tolerances independent of each element's units.
    unit = np.where(sd > 0, sd, 1.0)
    correlation = covariance / (unit[:, :, None] * unit[:, None, :])
    eigenvalues, directions = np.linalg.eigh(correlation)
    if np.abs(correlation - correlation.mT).max() > 1e-8 or eigenvalues.min() < -1e-8:
        raise InputError(
            f"{field} is not a covariance matrix; make it symmetric and positive semidefinite.",
            field,
        )
    lengths = np.sqrt(np.where(eigenvalues > 1e-14, eigenvalues, 0.0))
    return sd[:, :, None] * directions * lengths[:, None, :]


def constant(array: np.ndarray, field: str) -> np.ndarray:
    if len(array) > 1:
        raise InputError(f"{field} describes the first period only; give it one value.", field)
    return array[0]


def covering(array: np.ndarray, count: int, field: str) -> np.ndarray:
    """An array with one row or a row for each period, as exactly `count` rows."""
    if 1 < len(array) < count:
        raise InputError(
            f"{field} covers {len(array)} periods but {count} are needed; give it a row for "
            "every period, including those to be forecast.",
            field,
        )
    return np.broadcast_to(array[:count], (count, *array.shape[1:]))


def _wrong_shape(value: ArrayLike, field: str, wanted: str) -> InputError:
    return InputError(f"{field} has shape {np.shape(value)}; it must be {wanted}.", field)
