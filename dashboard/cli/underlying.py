"""`inflation-lab underlying`: how broad the latest period's inflation was, and what drove it."""

import textwrap
from typing import TYPE_CHECKING, Any

import click

from core.errors import InputError, quoted
from dashboard.cli import terminal
from dashboard.cli.basket import basket_options
from dashboard.cli.commands import Command, json_option, scheduler_option
from dashboard.cli.series import current_finder

if TYPE_CHECKING:
    from core.data.basket import BasketRequest
    from core.data.basket.underlying import Underlying

_COLUMNS = {"rmse": "RMSE", "relative": "Relative", "bias": "Bias"}
_COLUMNS |= {"p_headline": "p against headline", "p_core": "p against core"}


@click.command(cls=Command)
@basket_options
@click.option(
    "--trim",
    metavar="LOW,HIGH",
    default="8,8",
    show_default=True,
    help="The percent of the basket that the trimmed mean cuts from each tail.",
)
@click.option(
    "--above",
    type=float,
    metavar="RATE",
    default=3.0,
    show_default=True,
    help="Give the share of the basket that rose faster than this, in percent a year.",
)
@click.option(
    "--record",
    type=click.Choice(["measures", "trend"]),
    help="Score the measures as forecasts of the headline. 'trend' adds the trend from sectors, "
    "which takes about a minute.",
)
@scheduler_option
@json_option
def underlying(
    request: "BasketRequest", trim: str, above: float, record: str | None, as_json: bool
) -> None:
    """Give the median, the trimmed mean and each sector's contribution.

    Figures are percent changes at an annual rate, as statistics offices publish them.
    """
    from core.data.basket import prepare_basket_with
    from core.data.basket.underlying import Underlying

    try:
        low, high = (float(part.strip(" %")) for part in trim.split(","))
    except ValueError:
        message = f"The trim {quoted(trim)} is not two percentages; write it as 8,8 or 24,31."
        raise InputError(message, "trim") from None
    found = Underlying(prepare_basket_with(current_finder(), request), low, high, above)
    keys, text = _record(found, record == "trend") if record else ({}, "")
    if as_json:
        terminal.show_json(found.to_dict() | keys)
    else:
        source = f"Source: {found.basket.source}"
        terminal.show("\n\n".join(filter(None, [found.summary(), text, source])))


def _record(found: "Underlying", with_trend: bool) -> tuple[dict[str, Any], str]:
    """As JSON, and as text."""
    from core.evaluation import measures
    from core.result import strict_json
    from core.runtime.keeping import kept

    table = measures.measure_record(found.basket, found.low, found.high)
    if with_trend:
        with terminal.long_work():
            trend = kept(measures.real_time_trend, found.basket)
        table = measures.measure_record(found.basket, found.low, found.high, trend)
    origins, verdict = table.attrs["origins"], measures.verdict(table)
    scores = table.rename_axis("measure").reset_index().to_dict("records")
    record = {"origins": origins, "scores": scores, "verdict": verdict, "note": measures.HINDSIGHT}
    shown = table.rename(index=measures.TITLES).dropna(axis=1, how="all")
    shown = shown.rename(columns=_COLUMNS)
    lines = [
        f"As forecasts of next year's headline, from {origins['first']} to {origins['last']}",
        textwrap.indent(shown.to_string(float_format="{:z,.2f}".format, na_rep=""), "  "),
        textwrap.fill(f"{verdict} {measures.HINDSIGHT}", 100),
    ]
    return {"record": strict_json(record)}, "\n".join(lines)
