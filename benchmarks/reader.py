"""The file reader against pandas on a plain file, and how its time grows. The data is simulated."""

import contextlib
import io
import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

from benchmarks.timing import Finding, best_times, report
from core.data.reader import MAX_ROWS, read_table
from core.errors import InputError


def simulated(months: int, series: int) -> pd.DataFrame:
    rates = np.random.default_rng(0).normal(0.002, 0.003, (months, series))
    dates = pd.period_range(end="2025-12", periods=months, freq="M").strftime("%Y-%m-01")
    names = [f"item {i}" for i in range(series)]
    return pd.DataFrame(100 * np.exp(rates.cumsum(0)), dates, names).round(3)


def plain(scale: int) -> bytes:
    return simulated(900 * scale, 1).to_csv(index_label="observation_date").encode()


def long(scale: int) -> bytes:
    return simulated(300, 10 * scale).unstack().to_csv().encode()


def wide(scale: int) -> bytes:
    return simulated(300, 40 * scale).T.to_csv(sep=";", decimal=",").encode()


def workbook(scale: int) -> bytes:
    buffer = io.BytesIO()
    simulated(300, 10 * scale).to_excel(buffer, engine="xlsxwriter")
    return buffer.getvalue()


def read(data: bytes) -> object:
    return read_table(data).series("item 0")


def growth(make: Callable[[int], bytes]) -> Finding:
    usual, tenfold = make(1), make(10)
    short, slow = best_times(lambda: read(usual), lambda: read(tenfold), rounds=3)
    detail = f"{1000 * short:,.1f} ms and {1000 * slow:,.1f} ms"
    return Finding(f"Ten times a {make.__name__} file", slow / short, at_most=13, detail=detail)


def against_pandas() -> Finding:
    data = plain(1)
    ours, peer = best_times(
        lambda: read(data),
        lambda: pd.read_csv(io.BytesIO(data), index_col=0, parse_dates=True).to_period("M"),
        rounds=20,
    )
    detail = f"{1000 * ours:,.1f} ms against {1000 * peer:,.1f} ms"
    return Finding(
        "A FRED file, over pandas told its layout", ours / peer, at_most=5, detail=detail
    )


def refusal() -> Finding:
    data = b"2020-01,100.5\n" * (MAX_ROWS + 1)

    def refuse() -> None:
        with contextlib.suppress(InputError):
            read_table(data)

    ours, peer = best_times(refuse, lambda: pd.read_csv(io.BytesIO(data)), rounds=3)
    return Finding("Refusing too many rows, over pandas loading them", ours / peer, at_most=1)


if __name__ == "__main__":
    sys.exit(report(against_pandas(), *map(growth, (plain, long, wide, workbook)), refusal()))
