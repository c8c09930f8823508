"""`inflation-lab evaluate`: the forecast record of the models on one series."""

import functools
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from core.errors import blaming
from dashboard.cli import terminal
from dashboard.cli.commands import Command, json_option, scheduler_option
from dashboard.cli.series import companion_options, current_finder, seed_option, series_options

if TYPE_CHECKING:
    from core.data.request import DataRequest


@click.command(cls=Command)
@functools.partial(series_options, subject="forecast")
@companion_options
@click.option("--models", metavar="A,B", help="Such as als,muc,pool.  [default: all, and the pool]")
@click.option(
    "--pool",
    type=click.Choice(["equal", "learned"]),
    help="The pool's rule.  [default: equal, or learned beside two or more named models]",
)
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
    request: "DataRequest",
    models: str | None,
    pool: Any,
    horizon: int | None,
    reestimate: int | None,
    data_from: str | None,
    data_to: str | None,
    seed: int | None,
    as_json: bool,
) -> None:
    """Score forecasts made from each past origin.

    --start and --end bound the origins. Each forecast uses all the data up to its origin, and is
    scored on the data after it.
    """
    from core.data.prepare import prepare_with
    from core.evaluation import run
    from core.result import printed_note
    from core.runtime.keeping import kept

    finder = current_finder()
    names = None if models is None else [name.strip().lower() for name in models.split(",")]
    with terminal.long_work():
        with blaming(start="data_from", end="data_to"):
            sample = replace(request, start=data_from, end=data_to)
            data = prepare_with(finder, replace(sample, vintages=request.vintages or None))
            y = data.history
        record = kept(
            run.evaluate,
            y,
            models=names,
            start=request.start,
            end=request.end,
            horizon=horizon,
            reestimate=reestimate,
            seed=seed or 0,
            pool=pool,
            **data.companions,
        )
        survey = None if request.survey is False else finder.survey_of(data.series)
    source = data.source
    if survey is not None and "survey" not in data.companions:
        source += f"; {survey.attrs['source']}"
    omissions = data.omissions if record.rule == "equal" else ()
    if as_json:
        facts = record.to_dict(survey)
        terminal.show_json({"source": source, **facts, "notes": [*facts["notes"], *omissions]})
    else:
        notes = "\n".join([record.summary(survey), *map(printed_note, omissions)])
        terminal.show(f"{notes}\n\nSource: {source}")


for _option in evaluate.params:
    if isinstance(_option, click.Option) and _option.name in ("start", "end"):
        _option.help = f"{'First' if _option.name == 'start' else 'Last'} origin, such as 1990-01."
