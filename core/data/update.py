"""Bringing the data folder up to date: for `data pull`, the dashboard and a schedule alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from core.data import catalogue, cpi_detail
from core.data.library import Library
from core.data.saving import Saved
from core.data.sources import philadelphia
from core.data.sources.bundle import bundled_series
from core.data.sources.history import Difference
from core.errors import InputError
from core.periods import in_words, listed
from core.runtime import work

SURVEY = "survey"
EXPECTATIONS = "expectations"
SECTORS = "sectors"
_EXTRA_IDS = ("EXPINF1YR", "EXPINF10YR")
# The PCE sectors can do without this split of housing and utilities.
_OPTIONAL_IDS = ("DELGRG", "DELGRC")
_STAGE = "Updating the data"


@dataclass(frozen=True)
class Outcome:
    """What became of one series or workbook. It has either `saved` or `error`."""

    id: str
    required: bool
    """Whether it was named, is one of the usual series, or was in the folder already."""
    saved: Saved | None = None
    error: str | None = None

    @property
    def status(self) -> str:
        if self.saved is None:
            return "failed"
        change = self.saved.change
        return "updated" if change.new or change.revised or change.rebased else "unchanged"

    @property
    def sentence(self) -> str:
        if self.saved is None:
            return f"Not updated. {self.error}"
        return " ".join([_change_in_words(self.saved.change), *self.saved.notes])

    def to_dict(self) -> dict[str, Any]:
        saved = self.saved
        return {
            "id": self.id,
            "status": self.status,
            "path": str(saved.path) if saved else None,
            "source": saved.source if saved else None,
            "end": saved.change.end if saved else None,
            "new": list(saved.change.new) if saved else [],
            "revised": list(saved.change.revised) if saved else [],
            "rebased": saved.change.rebased if saved else False,
            "notes": list(saved.notes) if saved else [],
            "error": self.error,
        }


@dataclass(frozen=True)
class Update:
    data_dir: Path | None
    outcomes: tuple[Outcome, ...]

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.saved is None]

    @property
    def summary(self) -> str:
        statuses = [outcome.status for outcome in self.outcomes]
        words = {"updated": "updated", "unchanged": "unchanged", "failed": "not downloaded"}
        counts = [f"{statuses.count(key)} {text}" for key, text in words.items() if key in statuses]
        return f"{', '.join(counts)}."

    def to_dict(self) -> dict[str, Any]:
        return {
            "data_dir": str(self.data_dir),
            "series": [outcome.to_dict() for outcome in self.outcomes],
        }


def update_data(
    library: Library,
    names: Sequence[str] = (),
    *,
    api_key: str | None = None,
    as_of: str | date | None = None,
) -> Update:
    """Download and save what is named: ids, countries, or groups such as "survey".

    With no names, that is the usual series, the bundled ones, the survey and what the folder
    holds. One failure does not stop the rest, unless it would befall them all: being offline, a
    refused key, or a folder that cannot be used. Those raise an InputError.
    """
    library.require_saving()
    library.publishers.forget()
    wanted = _named(library, names) if names else _everything(library, as_of)
    outcomes = []
    for done, (id, required) in enumerate(wanted.items()):
        if id == cpi_detail.NAME and not (required or _components_lag(library)):
            continue
        work.report_progress(_STAGE, done / len(wanted))
        try:
            outcomes.append(Outcome(id, required, library.pull(id, api_key=api_key, as_of=as_of)))
        except InputError as error:
            if error.field in ("api_key", "data_dir"):
                raise
            outcomes.append(Outcome(id, required, error=str(error)))
    work.report_progress(_STAGE, 1.0)
    return Update(library.data_dir, tuple(outcomes))


def _named(library: Library, names: Sequence[str]) -> dict[str, bool]:
    # Headline and core come in the sectors' file, and must be of the same release.
    sectors = [*(entry.id for entry in catalogue.SECTORS), "PCEPI", "PCEPILFE"]
    groups = {SURVEY: [*philadelphia.WORKBOOKS], SECTORS: sectors}
    surveyed = [f"Mean_{variable}_Level.xlsx" for variable in ("CPI", "CPI10", "PCE", "PCE10")]
    groups[EXPECTATIONS] = [*surveyed, *(entry.id for entry in catalogue.EXPECTATIONS)]
    groups |= {name.lower(): [name] for name in (*philadelphia.WORKBOOKS, cpi_detail.NAME)}
    found = [groups.get(name.strip().lower(), [library.id_of(name)]) for name in names]
    return {id: len(ids) == 1 or id not in _OPTIONAL_IDS for ids in found for id in ids}


def _components_lag(library: Library) -> bool:
    """They take five of the BLS's 25 requests a day, so they are fetched once for each release."""
    try:
        headline = library.load("CPIAUCSL", download=False).values
        return library.cpi_detail().end < headline.index[-1].asfreq("M", "end")
    except InputError:
        return True


def _everything(library: Library, as_of: str | date | None) -> dict[str, bool]:
    """Each id, and whether it is required."""
    wanted = dict.fromkeys(catalogue.USUAL_IDS, True)
    if as_of:
        return wanted
    for id in (*bundled_series(), *_EXTRA_IDS, *philadelphia.WORKBOOKS):
        if library.publishers.offers_unasked(id):
            wanted.setdefault(id, False)
    present = {name.lower() for name in library.workbooks()}
    workbooks = [name for name in philadelphia.WORKBOOKS if name.lower() in present]
    wanted |= dict.fromkeys([*library.updatable(), *workbooks], True)
    return wanted | ({cpi_detail.NAME: False} if library.publishers.offers_bls_unasked() else {})


def _change_in_words(change: Difference) -> str:
    def named(periods: tuple[str, ...]) -> str:
        found = [pd.Period(period) for period in periods[: 3 if len(periods) <= 3 else 1]]
        if len(periods) <= 3:
            return listed(found)
        last = pd.Period(periods[-1])
        return f"{len(periods):,} periods from {in_words(found[0])} to {in_words(last)}"

    parts = [f"New: {named(change.new)}."] if change.new else []
    if change.revised:
        parts.append(f"Revised: {named(change.revised)}.")
    if change.rebased:
        parts.append("The index has another base.")
    return " ".join(parts) or f"Nothing new; it runs to {in_words(pd.Period(change.end))}."
