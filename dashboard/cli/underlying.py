"""`inflation-lab underlying`: how broad the latest period's inflation was, and what drove it."""

from typing import TYPE_CHECKING

import click

from core.errors import InputError, quoted
from dashboard.cli import terminal
from dashboard.cli.basket import basket_options
from dashboard.cli.commands import Command, json_option
from dashboard.cli.series import current_finder

if TYPE_CHECKING:
    from core.data.basket import BasketRequest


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
@json_option
def underlying(request: "BasketRequest", trim: str, above: float, as_json: bool) -> None:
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
    if as_json:
        terminal.show_json(found.to_dict())
    else:
        terminal.show(f"{found.summary()}\n\nSource: {found.basket.source}")
