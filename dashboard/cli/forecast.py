"""`inflation-lab forecast`: the one forecast to quote."""

import functools
from typing import TYPE_CHECKING

import click

from dashboard.cli import terminal
from dashboard.cli.commands import Command, json_option, scheduler_option
from dashboard.cli.series import companion_options, current_finder, seed_option, series_options

if TYPE_CHECKING:
    from core.data.request import DataRequest


@click.command(cls=Command)
@functools.partial(series_options, subject="forecast")
@companion_options
@seed_option
@json_option
@scheduler_option
def forecast(request: "DataRequest", seed: int | None, as_json: bool) -> None:
    """Forecast inflation with the pool.

    Figures are percent changes, as statistics offices publish them. With --end it is the forecast
    that 'evaluate' scores at that origin.
    """
    from core.data.prepare import prepare_with
    from core.evaluation.forecast import forecast as forecast_from

    with terminal.long_work():
        data = prepare_with(current_finder(), request)
        made = forecast_from(data, seed=seed or 0)
        made.record()
    if as_json:
        terminal.show_json({**made.to_dict(), "source": data.source})
    else:
        terminal.show(f"{made.summary()}\n\nSource: {data.source}")
