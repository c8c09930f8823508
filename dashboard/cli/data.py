"""`inflation-lab data`: what there is, how it is read, and saving it for use offline."""

import os
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import click

from core.errors import InputError
from dashboard.cli import terminal
from dashboard.cli.commands import Group, current_settings, json_option
from dashboard.cli.series import current_finder, reading_options

if TYPE_CHECKING:
    from core.data.series import PriceSeries

USUAL_IDS = ("PCEPI", "PCEPILFE", "CPIAUCSL", "CPILFESL", "GDPDEF", "TB3MS")


@click.group(cls=Group, subcommand_metavar="COMMAND")
@click.pass_context
def data(context: click.Context) -> None:
    """List, inspect and save series."""
    data.require_member(context)


@data.command("list")
@json_option
def list_series(as_json: bool) -> None:
    """List the series, and where each one is."""
    library = current_settings().library()
    listing = library.listing()
    if as_json:
        terminal.show_json(
            {"data_dir": str(library.data_dir), "series": list(map(asdict, listing))}
        )
        return
    rows = [(item.id, item.where, item.title) for item in listing]
    terminal.show(terminal.aligned([("ID", "Where", "Title"), *rows]))
    terminal.show(f"\nData folder: {library.data_dir}")


@data.command()
@click.argument("name", metavar="ID|PATH")
@reading_options
@json_option
def show(name: str, as_json: bool, **reading: Any) -> None:
    """Say how a series or a file is understood."""
    from core.data.prepare import cautions_of
    from core.data.request import DataRequest

    like_path = any(mark in name for mark in "./\\")
    is_path = os.path.isfile(name) or (
        like_path and not current_settings().library().is_local(name)
    )
    reading["file" if is_path else "series"] = name
    series = current_finder().published(DataRequest(**reading))
    series = replace(series, notes=(*series.notes, *cautions_of(series)))
    if as_json:
        terminal.show_json(_facts(series))
    else:
        terminal.show(_description(series))


def _facts(series: "PriceSeries") -> dict[str, Any]:
    values = series.values
    return {
        "id": series.id,
        "title": series.title,
        "frequency": series.frequency,
        "start": str(values.index[0]),
        "end": str(values.index[-1]),
        "first_value": float(values.iloc[0]),
        "last_value": float(values.iloc[-1]),
        "nobs": int(values.count()),
        "units": series.units,
        "missing": [str(period) for period in values.index[values.isna()]],
        "source": series.source,
        "notes": list(series.notes),
    }


def _description(series: "PriceSeries") -> str:
    from core.periods import listed

    values = series.values
    missing = list(values.index[values.isna()])
    rows = [
        ("Frequency", series.frequency),
        ("Units", "price index" if series.units == "index" else "rate, percent a year"),
        ("First", f"{values.index[0]}  {values.iloc[0]:.10g}"),
        ("Last", f"{values.index[-1]}  {values.iloc[-1]:.10g}"),
        ("Observations", f"{values.count():,}"),
        ("Missing", listed(missing) if missing else "none"),
        ("Source", series.source),
    ]
    heading = series.id if series.title == series.id else f"{series.id}: {series.title}"
    notes = "\n".join(f"Note: {note}" for note in series.notes)
    return "\n\n".join(filter(None, [heading, terminal.aligned(rows, "  "), notes]))


@data.command(epilog=f"Without ids: {', '.join(USUAL_IDS)}.")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--as-of", metavar="DAY", help="Save the data as known on a day; needs a key.")
def pull(ids: tuple[str, ...], as_of: str | None) -> None:
    """Download series from FRED and save them in the data folder."""
    from core.data.catalogue import FRED_NOTICE, FRED_TERMS_URL

    library = current_settings(creates_folder=True).library()
    chosen = list(dict.fromkeys(ids or USUAL_IDS))
    failures: dict[str, InputError] = {}
    for id in chosen:
        try:
            terminal.show(f"Saved {library.pull(id, as_of=as_of)}")
        except InputError as error:
            if library.offline or error.field in ("api_key", "data_dir"):
                raise
            failures[id] = error
    if len(failures) < len(chosen):
        terminal.show(f"{FRED_NOTICE} Its terms apply to saved copies: {FRED_TERMS_URL}")
    if failures:
        causes = " ".join(dict.fromkeys(map(str, failures.values())))
        raise InputError(f"Not saved (any earlier copy is kept): {', '.join(failures)}. {causes}")
