"""`inflation-lab forecast`: the one forecast to quote."""

import functools
from typing import TYPE_CHECKING, Any

import click

from core.runtime import work
from dashboard.cli import terminal
from dashboard.cli.commands import Command, json_option, scheduler_option
from dashboard.cli.series import companion_options, current_finder, seed_option, series_options

if TYPE_CHECKING:
    from core.data.prepare import PreparedData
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
    from core.runtime.keeping import kept

    with terminal.long_work():
        data = prepare_with(current_finder(), request)
        facts, summary = kept(_made, data, seed or 0)
    if as_json:
        terminal.show_json({**facts, "source": data.source})
    else:
        terminal.show(f"{summary}\n\nSource: {data.source}")


def _made(data: "PreparedData", seed: int) -> tuple[dict[str, Any], str]:
    from core.evaluation.forecast import forecast as forecast_from

    with work.part_of_the_work(0.0, 0.1):
        made = forecast_from(data, seed=seed)
    return made.to_dict(), made.summary()
