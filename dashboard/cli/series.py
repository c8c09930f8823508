"""The options that choose a series and a sample, for every command that needs data."""

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click

from core.errors import InputError
from dashboard.cli.commands import combined, current_settings

if TYPE_CHECKING:
    import pandas as pd

    from core.data.reader.dates import DateOrder
    from core.data.reader.numbers import DecimalMark
    from core.data.reader.units import FileUnits
    from core.data.series import PriceSeries
    from core.periods import Frequency

reading_options = combined(
    click.option("--column", metavar="TEXT", help="The series in the file, by its label."),
    click.option(
        "--units",
        type=click.Choice(["index", "rate", "change"]),
        help="A price index, rates in percent a year, or percent changes on the period before.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(["day-first", "month-first"]),
        help="For dates like 01/02/2020.",
    ),
    click.option("--decimal", metavar="MARK", help="The file's decimal mark: '.' or ','."),
    click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1252."),
    click.option("--as-of", metavar="DAY", help="The data as known on a day, like 2023-12-22."),
)

seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**32 - 1),
    metavar="N",
    help="Seed for random draws.  [default: 0]",
)

_sample_options = combined(
    click.option("--series", metavar="ID", help="A FRED id; see 'inflation-lab data list'."),
    click.option("--file", metavar="PATH", help="A CSV, TSV or Excel file."),
    reading_options,
    click.option("--start", metavar="PERIOD", help="First period: 1959-06, 1947Q2 or 2024."),
    click.option("--end", metavar="PERIOD", help="Last period; nothing later is used."),
    click.option(
        "--frequency",
        type=click.Choice(["monthly", "quarterly", "annual"]),
        help="Average to this frequency.  [default: the data's own]",
    ),
    click.option("--no-bridge", is_flag=True, help="Leave short gaps in the index missing."),
    click.option("--adjust", is_flag=True, help="Adjust the series for seasonality."),
)


@dataclass(frozen=True)
class SeriesChoice:
    series: str | None = None
    file: str | None = None
    column: str | None = None
    units: "FileUnits | None" = None
    date_order: "DateOrder | None" = None
    decimal: "DecimalMark | None" = None
    encoding: str | None = None
    as_of: str | None = None
    start: str | None = None
    end: str | None = None
    frequency: "Frequency | None" = None
    no_bridge: bool = False
    adjust: bool = False

    def __post_init__(self) -> None:
        from core.periods import parse_period
        from core.sample import require_in_order

        first = None if self.start is None else parse_period(self.start, "monthly", "start")
        last = None if self.end is None else parse_period(self.end, "monthly", "end")
        require_in_order(first, last)
        if self.series is not None and self.file is not None:
            raise InputError("Both --series and --file are given; keep one of them.")

    def refuse(self, reason: str, *names: str) -> None:
        """An option that would have no effect is an error, since its user expects one."""
        for name in names:
            if getattr(self, name) not in (None, False):
                flag = "--" + name.replace("_", "-")
                raise InputError(f"{flag} does not apply {reason}; leave it out.")

    def as_published(self) -> "PriceSeries":
        library = current_settings().library()
        if self.series is not None:
            self.refuse("without a file", "column", "date_order", "decimal", "encoding")
            return library.load(self.series, as_of=self.as_of, units=self.units)
        if self.file is None:
            raise InputError("No data is chosen; add --series CPIAUCSL, or --file PATH.")

        from core.data.reader import read_table
        from core.data.vintages import read_vintages

        if self.as_of is not None:
            self.refuse("to a table of vintages", "units", "date_order", "decimal", "encoding")
            return read_vintages(self.file, column=self.column).as_of(self.as_of)
        table = read_table(
            self.file,
            date_order=self.date_order,
            decimal=self.decimal,
            encoding=self.encoding,
        )
        series = table.series(self.column, units=self.units)
        # Quarterly or annual rows often reach further back than the months that they stand beside.
        readings = next(column.readings for column in table.columns if column.label == series.id)
        own = readings.get(self.frequency or series.frequency)
        if own and own.values.index[0].year < series.values.index[0].year:
            return table.series(self.column, units=self.units, frequency=self.frequency)
        return series

    def prepared(self, series: "PriceSeries") -> "PriceSeries":
        """Cut at the end, then adjusted if asked; cautions join its notes."""
        from core.data.seasonal import adjust, cautions
        from core.periods import parse_period

        if self.end is not None:
            last = parse_period(self.end, self.frequency or series.frequency, "end")
            known = series.values.loc[: last.asfreq(series.values.index.freq, "end")]
            # With nothing left, `inflation` explains it better.
            series = series if known.empty else replace(series, values=known)
        if self.adjust:
            series = adjust(series)
        if self.frequency == "annual" and series.units == "index":
            return series
        return replace(series, notes=(*series.notes, *cautions(series)))

    def rates(self, series: "PriceSeries") -> "pd.Series":
        return series.inflation(self.frequency, bridge=not self.no_bridge, end=self.end)

    def inflation(self) -> "tuple[pd.Series, str]":
        """The rates up to the end, earlier periods included as lags, and their source."""
        series = self.prepared(self.as_published())
        return self.rates(series), series.source


def series_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options, and hands them to the command as one `SeriesChoice` named `choice`."""

    @_sample_options
    @functools.wraps(command)
    def with_choice(**options: Any) -> Any:
        chosen = {field.name: options.pop(field.name) for field in dataclasses.fields(SeriesChoice)}
        return command(choice=SeriesChoice(**chosen), **options)

    return with_choice
