"""`inflation-lab expectations`: what each group expects, beside our own term structure."""

import functools
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from dashboard.cli import terminal
from dashboard.cli.commands import Command, json_option, scheduler_option
from dashboard.cli.measures import MeasureFile, measure_options
from dashboard.cli.series import companion_options, current_finder, seed_option, series_options

if TYPE_CHECKING:
    from core.data.request import DataRequest

_NONE = "This sample has no measure; get them by 'inflation-lab data pull expectations'."


@click.command(cls=Command)
@functools.partial(series_options, subject="forecast")
@companion_options
@measure_options
@click.option("--no-shift", is_flag=True, help="Leave the wedge between two indexes in.")
@click.option(
    "--target", type=float, metavar="PERCENT", help="The target.  [default: 2 for PCE prices]"
)
@seed_option
@json_option
@scheduler_option
def expectations(
    request: "DataRequest",
    measures: list[MeasureFile],
    no_shift: bool,
    target: float | None,
    seed: int | None,
    as_json: bool,
) -> None:
    """Compare the expectations of professionals, households and markets with our forecast.

    It uses the measures in the data folder, which 'data pull expectations' fetches. The --measure
    options may be repeated, once for each file.
    """
    from core.data.expectations import own_measure
    from core.data.prepare import prepare_with
    from core.data.us_expectations import has_measures, publisher_of
    from core.evaluation.expectations.run import expectations_with
    from core.evaluation.expectations.wording import summary
    from core.result import printed_note

    finder = current_finder()
    own = [own_measure(each.series, index=each.about) for each in measures]
    if request.series is None and request.file is None:
        request = replace(request, series=finder.library.default_id())
    with terminal.long_work():
        data = prepare_with(finder, request)
        study = expectations_with(
            finder, data, own, shift=not no_shift, target=target, seed=seed or 0
        )
        facts = study.to_dict()
    if as_json:
        terminal.show_json({**facts, "source": data.source})
        return
    lines = [summary(facts)]
    if not study.measures and has_measures(data):
        lines.append(printed_note(_NONE))
    lines += ["", f"Source: {data.source}"]
    if study.measures:
        lines.append(f"Measures: {'; '.join(dict.fromkeys(map(publisher_of, study.measures)))}")
    terminal.show("\n".join(lines))
