"""`inflation-lab data`: what there is, how it is read, and saving it for use offline."""

import itertools
import math
import os
import re
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import click

from core.errors import InputError
from dashboard.cli import terminal
from dashboard.cli.commands import Group, current_settings, json_option
from dashboard.cli.series import current_finder, reading_options

if TYPE_CHECKING:
    from core.data.series import PriceSeries
    from core.data.update import Update

_CHANGES = {"change_on_period": "Change on the period", "change_on_year": "Change on the year"}


@click.group(cls=Group, subcommand_metavar="COMMAND")
@click.pass_context
def data(context: click.Context) -> None:
    """List, inspect and save series."""
    data.require_member(context)


@data.command("list")
@click.option("--countries", is_flag=True, help="List the countries that can be named instead.")
@json_option
def list_series(countries: bool, as_json: bool) -> None:
    """List the series, and where each one is."""
    library = current_settings().library()
    listing = library.countries() if countries else library.listing()
    if problem := library.folder_problem():
        terminal.remark(problem)
    if as_json:
        series = list(map(asdict, listing))
        terminal.show_json(
            {"data_dir": str(library.data_dir), "series": series, "problem": problem}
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
    from core.data.published import published_changes
    from core.data.request import DataRequest
    from core.data.staleness import staleness

    like_path = any(mark in name for mark in "./\\")
    is_path = os.path.isfile(name) or (
        like_path and not current_settings().library().is_local(name)
    )
    reading["file" if is_path else "series"] = name
    finder = current_finder()
    series = finder.published(DataRequest(**reading))
    latest = published_changes(series, finder.unadjusted(series)).iloc[-1]
    stale = staleness(series)
    notes = (*filter(None, [stale]), *series.notes, *cautions_of(series))
    series = replace(series, notes=notes)
    if as_json:
        changes = {name: None if math.isnan(latest[name]) else latest[name] for name in _CHANGES}
        more = {"latest": {"period": str(latest.name), **changes}, "stale": stale is not None}
        terminal.show_json(_facts(series) | more)
    else:
        terminal.show(_description(series, latest))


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


def _description(series: "PriceSeries", latest: Any) -> str:
    from core.periods import listed

    values = series.values
    missing = list(values.index[values.isna()])
    rows = [
        ("Frequency", series.frequency),
        ("Units", "price index" if series.units == "index" else "rate, percent a year"),
        ("First", f"{values.index[0]}  {values.iloc[0]:.10g}"),
        ("Last", f"{values.index[-1]}  {values.iloc[-1]:.10g}"),
        *(
            (label, f"{latest[name]:z.2f}%")
            for name, label in _CHANGES.items()
            if not math.isnan(latest[name])
        ),
        ("Observations", f"{values.count():,}"),
        ("Missing", listed(missing) if missing else "none"),
        ("Source", series.source),
    ]
    heading = series.id if series.title == series.id else f"{series.id}: {series.title}"
    notes = "\n".join(f"Note: {note}" for note in series.notes)
    return "\n\n".join(filter(None, [heading, terminal.aligned(rows, "  "), notes]))


@data.command(
    epilog="A name is an id, a country, 'survey', 'sectors' (of PCE) or 'components' (of the CPI). "
    "Without names: the usual US series, the survey, and whatever the data folder holds."
)
@click.argument("ids", nargs=-1, metavar="[NAME]...")
@click.option("--as-of", metavar="DAY", help="Save the data as known on a day; needs a key.")
@json_option
def pull(ids: tuple[str, ...], as_of: str | None, as_json: bool) -> None:
    """Download the latest data, and save it in the data folder."""
    from core.data.update import update_data

    library = current_settings(creates_folder=True).library()
    with terminal.progress_bars():
        update = update_data(library, ids, as_of=as_of)
    if as_json:
        terminal.show_json(update.to_dict())
    else:
        _show_saved(update)
    if any(failure.required for failure in update.failures):
        raise InputError(_not_saved(update))
    if update.failures:
        terminal.remark(_not_saved(update))


def _show_saved(update: "Update") -> None:
    from core.data.catalogue import FRED_NOTICE, FRED_TERMS_URL

    sources = []
    for outcome in update.outcomes:
        if saved := outcome.saved:
            terminal.show(f"Saved {saved.path}\n  {outcome.sentence}")
            sources.append(saved.source.partition(", retrieved")[0])
    if sources:
        terminal.show(f"\n{update.summary} Sources: {'; '.join(dict.fromkeys(sources))}.")
    if any("FRED" in source for source in sources):
        terminal.show(f"{FRED_NOTICE} Its terms apply to saved copies: {FRED_TERMS_URL}")


def _not_saved(update: "Update") -> str:
    ids = ", ".join(failure.id for failure in update.failures)
    # Series that share a service share its sentence.
    causes = (re.split(r"(?<=[a-z]\.) (?=[A-Z])", str(each.error)) for each in update.failures)
    sentences = list(dict.fromkeys(itertools.chain.from_iterable(causes)))
    if len(sentences) > 6:
        sentences[5:] = ["--json gives the cause for each."]
    return f"Not saved (any earlier copy is kept): {ids}. {' '.join(sentences)}"
