"""The options that choose a series and a sample, for every command that needs data."""

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from core.errors import InputError
from dashboard.cli.commands import combined, current_settings

if TYPE_CHECKING:
    from core.data.finder import Finder

_FREQUENCIES = click.Choice(["monthly", "quarterly", "annual"])

# Not imported from the reader, which would load pandas before --help.
_UNITS = ["index", "rate", "change", "change-on-year", "year-to-date"]
_UNITS += ["previous-period-100", "previous-year-100", "december-100"]

file_options = combined(
    click.option(
        "--date-order",
        type=click.Choice(["day-first", "month-first"]),
        help="For dates like 01/02/2020.",
    ),
    click.option("--decimal", metavar="MARK", help="The file's decimal mark: '.' or ','."),
    click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1252."),
)
span_options = combined(
    click.option("--start", metavar="PERIOD", help="First period: 1959-06, 1947Q2 or 2024."),
    click.option("--end", metavar="PERIOD", help="Last period; nothing later is used."),
)
adjust_option = click.option("--adjust", is_flag=True, help="Adjust the series for seasonality.")

reading_options = combined(
    click.option("--column", metavar="TEXT", help="The series in the file, by its label."),
    click.option(
        "--units",
        type=click.Choice(_UNITS),
        metavar="UNITS",
        help="What the values are: an index; a rate in percent a year; a percent change on the "
        "period before, change-on-year or year-to-date; or the same three on a base of 100: "
        "previous-period-100, previous-year-100, december-100.",
    ),
    file_options,
    click.option("--rows", type=_FREQUENCIES, help="Which rows of a file that mixes frequencies."),
    click.option("--as-of", metavar="DAY", help="The data as known on a day, like 2023-12-22."),
)

seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**32 - 1),
    metavar="N",
    help="Seed for random draws.  [default: 0]",
)

_sample_options = combined(
    click.option(
        "--series", metavar="ID", help="An id or a country; see 'inflation-lab data list'."
    ),
    click.option("--file", metavar="PATH", help="A CSV, TSV or Excel file."),
    reading_options,
    span_options,
    click.option(
        "--frequency",
        type=_FREQUENCIES,
        help="Average to this frequency.  [default: the data's own]",
    ),
    click.option(
        "--no-bridge",
        "bridge",
        flag_value=False,
        default=True,
        help="Leave short gaps in the index missing.",
    ),
    adjust_option,
)

core_options = combined(
    click.option("--core", metavar="ID", help="The core series.  [default: the headline's own]"),
    click.option("--core-file", metavar="PATH", help="A file with the core series."),
    click.option("--core-column", metavar="TEXT", help="Its label, in that file or in --file."),
)

companion_options = combined(
    core_options,
    click.option("--no-core", is_flag=True, help="Leave core inflation out of the pool."),
    click.option("--no-survey", is_flag=True, help="Leave the professionals' survey out of it."),
)


def series_options(command: Callable[..., Any], **defaults: Any) -> Callable[..., Any]:
    """Adds the options, and hands them to the command as one `DataRequest` named `request`."""

    @_sample_options
    @functools.wraps(command)
    def with_request(**options: Any) -> Any:
        from core.data.request import DataRequest

        names = options.keys() & {field.name for field in dataclasses.fields(DataRequest)}
        given = {name: value for name in names if (value := options.pop(name)) is not None}
        for name in ("core", "survey"):
            if options.pop(f"no_{name}", False):
                if name in given:
                    raise InputError(f"Both --{name} and --no-{name} are given; keep one of them.")
                given[name] = False
        return command(request=DataRequest(**defaults | given), **options)

    return with_request


def current_finder() -> "Finder":
    from core.data.finder import Finder

    return Finder(current_settings().library())
