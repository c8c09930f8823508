"""The options that name a user's own measures of expected inflation."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from core.errors import InputError
from dashboard.cli.commands import combined

if TYPE_CHECKING:
    from core.data.request import DataRequest
    from core.data.series import PriceSeries


class MeasureFile(NamedTuple):
    series: "PriceSeries"
    """Its `horizon` is set."""
    about: str
    """'CPI', 'PCE' or 'same'."""


_options = combined(
    click.option("--measure", multiple=True, metavar="PATH", help="A file of expectations."),
    click.option(
        "--measure-years", multiple=True, metavar="N", help="Its horizon, such as 1, 0.5 or 5-10."
    ),
    click.option(
        "--measure-index",
        multiple=True,
        type=click.Choice(["same", "CPI", "PCE"], case_sensitive=False),
        help="What it is about: the series, the US CPI or US PCE prices.  [default: same]",
    ),
    click.option("--measure-column", multiple=True, metavar="TEXT", help="Its label in that file."),
)


def measure_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Goes under `series_options`. It reads the files, and hands them over as `measures`."""

    @_options
    @functools.wraps(command)
    def with_measures(request: "DataRequest", measure: tuple[str, ...], **options: Any) -> Any:
        about = {name: options.pop(f"measure_{name}") for name in ("years", "index", "column")}
        for name, given in about.items():
            if len(given) != len(measure) and (given or name == "years"):
                raise InputError(f"Give --measure-{name} once for each --measure.")
        measures = [
            _read(path, request, **{name: given[n] for name, given in about.items() if given})
            for n, path in enumerate(measure)
        ]
        if measures and request.file is None and request.core_file is None:
            request = replace(request, date_order=None, decimal=None, encoding=None)
        return command(request=request, measures=measures, **options)

    return with_measures


def _read(
    path: str, request: "DataRequest", years: str, index: str = "same", column: str = ""
) -> MeasureFile:
    from core.data.expectations import own_measure
    from core.data.finder import read_file

    faults = {"column": "measure_column", "horizon_years": "measure_years"}
    faults |= {name: name for name in ("date_order", "decimal", "encoding")}
    try:
        table = read_file(path, "", request)
        series = replace(table.series(column or None, units="rate"), horizon=years)
        own_measure(series)
    except InputError as error:
        raise InputError(str(error), faults.get(str(error.field), "measure")) from None
    return MeasureFile(series, index)
