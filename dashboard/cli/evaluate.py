"""`inflation-lab evaluate`: the forecast record of the models on one series."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from core.errors import InputError
from dashboard.cli import terminal
from dashboard.cli.commands import Command, current_settings, json_option, scheduler_option
from dashboard.cli.series import SeriesChoice, seed_option, series_options

if TYPE_CHECKING:
    from core.data.vintages import Vintages


@click.command(cls=Command)
@series_options
@click.option("--models", metavar="A,B", help="Such as als,muc,pool.  [default: all, and the pool]")
@click.option("--horizon", type=int, metavar="N", help="Periods to average.  [default: a year]")
@click.option(
    "--reestimate", type=int, metavar="N", help="Periods between fits.  [default: a year]"
)
@click.option(
    "--vintages", is_flag=True, help="Use the data as published, from a table of vintages."
)
@click.option("--data-from", metavar="PERIOD", help="Ignore the data before this period.")
@click.option("--data-to", metavar="PERIOD", help="Ignore the data after this period.")
@seed_option
@json_option
@scheduler_option
def evaluate(
    choice: SeriesChoice,
    models: str | None,
    horizon: int | None,
    reestimate: int | None,
    vintages: bool,
    data_from: str | None,
    data_to: str | None,
    seed: int | None,
    as_json: bool,
) -> None:
    """Score forecasts made from each past origin.

    --start and --end bound the origins. Each forecast uses all the data up to its origin, and is
    scored on the data after it.
    """
    from core.evaluation import run, sources

    with _about_the_data():
        sample = replace(choice, start=data_from, end=data_to)
    names = None if models is None else [name.strip().lower() for name in models.split(",")]
    with terminal.long_work():
        if table := _vintages(choice, vintages):
            series = table.as_of(table.dates[-1])
            options = choice.frequency, not choice.no_bridge, choice.adjust, data_from, data_to
            y = sources.published_rates(table, *options)
        else:
            series = sample.prepared(choice.as_published())
            with _about_the_data():
                y = sources.from_start(sample.rates(series), data_from)
        record = run.evaluate(
            y,
            models=names,
            start=choice.start,
            end=choice.end,
            horizon=horizon,
            reestimate=reestimate,
            seed=seed or 0,
        )
        survey = sources.survey_of(current_settings().library().workbooks(), series)
    source = series.source + ("" if survey is None else f"; {survey.attrs['source']}")
    if as_json:
        terminal.show_json({"source": source, **record.to_dict(survey)})
    else:
        terminal.show(f"{record.summary(survey)}\n\nSource: {source}")


@contextlib.contextmanager
def _about_the_data() -> Iterator[None]:
    """Here --start and --end bound the origins, so the data's own ends have other flags."""
    try:
        yield
    except InputError as error:
        flags: dict[str | None, str] = {"start": "data_from", "end": "data_to"}
        raise InputError(str(error), flags.get(error.field, error.field)) from None


def _vintages(choice: SeriesChoice, wanted: bool) -> "Vintages | None":
    """A file that holds several vintages is used as such without being asked."""
    from core.data.vintages import read_vintages
    from core.evaluation.sources import find_vintages, vintage_files

    if wanted:
        choice.refuse("with --vintages", "as_of")
    if choice.series is not None and wanted:
        choice.refuse("without a file", "column")
        _, table = find_vintages(vintage_files(current_settings().data_dir), choice.series)
    elif choice.file is not None and choice.as_of is None:
        try:
            table = read_vintages(choice.file, column=choice.column)
        except InputError as error:
            if wanted or error.field == "column":
                raise
            return None
        if len(table.dates) == 1 and not wanted:
            return None
    else:
        return None
    choice.refuse("to a table of vintages", "units", "date_order", "decimal", "encoding")
    return table


for _option in evaluate.params:
    if isinstance(_option, click.Option) and _option.name in ("start", "end"):
        _option.help = f"{'First' if _option.name == 'start' else 'Last'} origin, such as 1990-01."
