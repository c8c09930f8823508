"""Other series beside inflation: regressors, a VAR's variables, and a policy rule's two rates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core import periods
from core.cautions import is_seasonal
from core.data.catalogue import ENTRIES
from core.data.finder import Finder, read_file
from core.data.regressor import Regressor, Transform
from core.data.request import DataRequest
from core.data.series import PriceSeries, average_complete_periods, bridge_short_gaps
from core.data.staleness import staleness
from core.errors import InputError, blaming, quoted
from core.forecasts import LONGEST_HORIZON
from core.periods import Frequency, in_words
from core.sample import FEWEST_OBSERVATIONS

POLICY_DEFAULTS = {"rate": "FEDFUNDS", "slack": "UNRATE"}

_YEARS_OF_USUAL_GROWTH = 10
_ENTERS: dict[Transform, str] = {
    "level": "as it is",
    "log": "as 100 times its log",
    "change": "as its change on the period before",
    "growth": "as its annualised log change, in percent",
}

# For each field of a request, its series with the data itself and a transformation filled in.
Found = dict[str, tuple[Regressor, ...]]


def find_joined(finder: Finder, request: DataRequest, headline: PriceSeries) -> Found:
    """Empty unless the request names other series, or its subject needs them."""
    wanted: dict[str, Any] = {"regressors": request.regressors, "others": request.others}
    if request.subject == "policy":
        for name, id in POLICY_DEFAULTS.items():
            wanted[name] = (getattr(request, name) or _american(id, name, headline),)
    found = {}
    for name, regressors in wanted.items():
        if regressors:
            with blaming(name):
                found[name] = tuple(_find(finder, request, each, name) for each in regressors)
    return found


def _american(id: str, role: str, headline: PriceSeries) -> Regressor:
    if headline.id in ENTRIES and not ENTRIES[headline.id].united_states:
        raise InputError(
            f"The usual {role}, {id}, is American and {ENTRIES[headline.id].name} inflation is "
            "not; choose that economy's own policy rate and unemployment rate.",
            role,
        )
    return Regressor(id)


def _find(finder: Finder, request: DataRequest, wanted: Regressor, role: str) -> Regressor:
    if role != "regressors" and (wanted.path or wanted.lags != (0,)):
        raise InputError("This model makes its own lags and forecasts; leave lags and path out.")
    # Stated units spare the reader a guess, which it makes with prices in mind.
    as_given = role in POLICY_DEFAULTS or wanted.transform is not None
    units = "index" if wanted.transform in ("log", "growth") else "rate" if as_given else None
    try:
        series = _load(finder, request, wanted, units)
    except InputError as error:
        if units or error.field != "units":
            raise
        series = _load(finder, request, wanted, "rate")
    is_price = series.id in ENTRIES and series.units == "index"
    if role in POLICY_DEFAULTS and is_price and wanted.transform is None:
        raise InputError(
            f"{series.id} is a price index; choose a rate in percent, such as "
            f"{POLICY_DEFAULTS[role]}."
        )
    transform = wanted.transform or ("level" if as_given else _usual_transform(series))
    return replace(wanted, series=series, transform=transform, file=None, column=None)


def _usual_transform(series: PriceSeries) -> Transform:
    return "growth" if series.units == "index" else "level"


def _load(finder: Finder, request: DataRequest, wanted: Regressor, units: Any) -> PriceSeries:
    if isinstance(wanted.series, PriceSeries):
        return wanted.series
    if wanted.series is None:
        return read_file(str(wanted.file), "", request).series(wanted.column, units=units)
    name = wanted.series.strip()
    if request.file is not None and request.as_of is None:
        table = read_file(request.file, "", request)
        if labels := [c.label for c in table.columns if c.label.casefold() == name.casefold()]:
            return table.series(labels[0], units=units)
    units = None if finder.library.id_of(name) in ENTRIES else units
    if request.as_of is None or finder.has_beside(
        str(request.series), request.as_of, name, then=True
    ):
        return finder.series(name, request.as_of, units)
    series = finder.series(name, None, units)
    known = series.values.loc[: pd.Period(request.as_of, series.values.index.freq) - 1]
    note = f"It is as revised later, since its vintage of {request.as_of} is not at hand."
    return replace(series, values=known, notes=(*series.notes, note))


@dataclass(frozen=True, eq=False)
class _Aligned:
    """One series at the sample's frequency, up to its end."""

    role: str
    wanted: Regressor
    series: PriceSeries
    levels: pd.Series
    bridged: list[pd.Period]

    @property
    def label(self) -> str:
        is_usual = self.wanted.transform == _usual_transform(self.series)
        plain = is_usual or self.role in POLICY_DEFAULTS
        return self.series.id if plain else f"{self.series.id} {self.wanted.transform}"

    @property
    def reach(self) -> pd.Period:
        """The last period that it can help to explain."""
        return self.levels.index[-1] + self.wanted.lags[0]

    def transformed(self, levels: pd.Series) -> pd.Series:
        if self.wanted.transform in ("level", "change"):
            return levels if self.wanted.transform == "level" else levels.diff()
        logs = 100 * np.log(levels)
        return logs if self.wanted.transform == "log" else self._per_year * logs.diff()

    def at_rest(self) -> pd.Series:
        """At each date, the value that the regressor is taken to keep for good."""
        values = self.transformed(self.levels)
        if self.wanted.transform == "growth":
            return values.rolling(_YEARS_OF_USUAL_GROWTH * self._per_year, min_periods=1).mean()
        return values.where(values.isna(), 0.0) if self.wanted.transform == "change" else values

    def continued(self, index: pd.PeriodIndex) -> pd.Series:
        """Transformed, on `index`: the known values, any typed path, and then rest."""
        values = np.append(self.levels, self.wanted.path)
        known = pd.Series(values, pd.period_range(self.levels.index[0], periods=len(values)))
        known = self.transformed(known)
        is_level = self.wanted.transform in ("level", "log")
        rest = (known if is_level else self.at_rest()).iloc[-1]
        return known.reindex(index).mask(index > known.index[-1], rest)

    def assumption(self, end: pd.Period) -> str:
        """What forecasts made at `end` take for granted."""
        id, path, last = self.series.id, self.wanted.path, self.levels.index[-1]
        rest = f"stays at {(*self.levels, *path)[-1]:,.5g}"
        settled = f"stays at {self.levels.loc[:end].dropna().iloc[-1]:,.5g}"
        if self.wanted.transform == "growth":
            growth = self.at_rest()
            rest, settled = (
                f"grows by {rate:z,.1f}% a year, its average of the past ten years"
                for rate in (growth.iloc[-1], growth.loc[:end].iloc[-1])
            )
        course = f"{rest} after {in_words(last)}".replace("years after", "years, after")
        if path:
            span = in_words(last + 1) + f" to {in_words(last + len(path))}" * (len(path) > 1)
            course = f"follows the typed path in {span}, and then {rest}"
        elif last > end:
            course = f"takes its published values to {in_words(last)}, and then {rest}"
        if rest == settled or self.wanted.transform == "change":
            return f"Forecasts and the long run assume that {id} {course}."
        return f"Forecasts assume that {id} {course}; the long run, that it {settled}."

    def notes(self, first: pd.Period, last: pd.Period) -> Iterator[str]:
        id, transform = self.series.id, self.wanted.transform
        if transform != "level" or (id not in ENTRIES and self.role not in POLICY_DEFAULTS):
            yield f"{id} enters {_ENTERS[transform or 'level']}."
        if gaps := [gap for gap in self.bridged if first <= gap.asfreq(last.freq) <= last]:
            yield f"{id} is missing for {periods.listed(gaps)}: the gap is bridged evenly."
        if is_seasonal(self.transformed(self.levels).loc[:last]):
            yield f"{id} is plainly seasonal and enters unadjusted; use an adjusted series."
        yield from (f"{id}: {note}" for note in self.series.notes)

    @property
    def _per_year(self) -> int:
        return periods.PER_YEAR[periods.frequency_of(self.levels.index)]


def _aligned(role: str, wanted: Regressor, request: DataRequest, frequency: Frequency) -> _Aligned:
    series: Any = wanted.series
    if periods.PER_YEAR[series.frequency] < periods.PER_YEAR[frequency]:
        raise InputError(
            f"{quoted(series.id)} is {series.frequency} and the sample is {frequency}; set the "
            f"frequency to {series.frequency}.",
            "frequency",
        )
    values = series.values
    bridged: list[pd.Period] = []
    if request.end is not None:
        last = periods.parse_period(request.end, frequency, "end")
        values = values.loc[: last.asfreq(values.index.freq, "end")]
    in_logs = wanted.transform in ("log", "growth")
    if in_logs and min(values.min(), *wanted.path, 1) <= 0:
        where = f"in {in_words(values.idxmin())}" if values.min() <= 0 else "in its path"
        raise InputError(
            f"{quoted(series.id)} is not positive {where}, so it has no {wanted.transform}; take "
            "its level or its change.",
            role,
        )
    if request.bridge:
        values, bridged = bridge_short_gaps(values, geometric=in_logs)
    levels = values if values.empty else average_complete_periods(values, frequency)
    if levels.count() < FEWEST_OBSERVATIONS:
        raise InputError(
            f"{quoted(series.id)} has only {levels.count()} {frequency} values up to the sample's "
            "end; choose a longer series or a later end.",
            role,
        )
    levels = levels.loc[levels.first_valid_index() : levels.last_valid_index()]
    return _Aligned(role, wanted, series, levels, bridged)


def join(
    y: pd.Series, request: DataRequest, found: Found
) -> tuple[pd.Series, dict[str, Any], list[PriceSeries]]:
    """`y` up to where all the series reach, with notes; the arguments of `fit`; their sources."""
    frequency = periods.frequency_of(y.index)
    parts = [_aligned(role, r, request, frequency) for role, each in found.items() for r in each]
    first = y.index[0]
    if request.start is not None:
        first = max(first, periods.parse_period(request.start, frequency, "start"))
    for part in parts:
        _require_overlap(part, y.loc[first:])
    notes = list(y.attrs.get("notes", ()))
    shortest = min(parts, key=lambda part: part.reach)
    if shortest.reach < y.index[-1]:
        notes.append(
            f"The sample ends in {in_words(shortest.reach)}, as far as {shortest.series.id} "
            f"allows; inflation is known to {in_words(y.index[-1])}."
        )
        if not y.attrs.get("stale") and request.end is None and (old := staleness(shortest.series)):
            notes.append(f"{shortest.series.id}: {old}")
        y = y.loc[: shortest.reach]
    y = y.loc[: y.last_valid_index()].copy()
    for part in parts:
        notes += part.notes(first, y.index[-1])
    assumed = (part.assumption(y.index[-1]) for part in parts if part.role == "regressors")
    y.attrs["assumptions"] = tuple(dict.fromkeys(assumed))
    notes += y.attrs["assumptions"]
    y.attrs["notes"] = tuple(dict.fromkeys([*notes, *_mixed_economies(str(y.name), parts)]))
    return y, _arguments(parts, y.index), [part.series for part in parts]


def _require_overlap(part: _Aligned, y: pd.Series) -> None:
    shared = (part.levels.reindex(y.index).notna() & y.notna()).sum()
    if shared < FEWEST_OBSERVATIONS <= y.count():
        span = " to ".join(map(in_words, part.levels.index[[0, -1]]))
        raise InputError(
            f"{quoted(part.series.id)} runs from {span}, and shares only {shared} periods with the "
            "sample; choose another series or sample.",
            part.role,
        )


def _mixed_economies(id: str, parts: list[_Aligned]) -> Iterator[str]:
    rates = [p.series.id for p in parts if p.series.id in ENTRIES and p.series.units == "rate"]
    if rates and not (id in ENTRIES and ENTRIES[id].united_states):
        verb = "is" if len(set(rates)) == 1 else "are"
        yield (
            f"{periods.joined(list(dict.fromkeys(rates)))} {verb} American; for another economy's "
            "inflation, use its own series."
        )


def _arguments(parts: list[_Aligned], index: pd.PeriodIndex) -> dict[str, Any]:
    """Named as the models' `fit` names them."""
    arguments: dict[str, Any] = {}
    tables: dict[str, list[pd.Series]] = {}
    ahead = pd.period_range(index[0], index[-1] + LONGEST_HORIZON)
    for part in parts:
        values = part.transformed(part.levels).loc[: index[-1]].rename(part.label)
        if part.role == "others":
            tables.setdefault("others", []).append(values)
        elif part.role != "regressors":
            arguments[part.role] = values
        for lag in part.wanted.lags if part.role == "regressors" else ():
            name = part.label + f" lag {lag}" * bool(lag)
            lagged = part.continued(ahead - lag).set_axis(ahead)
            tables.setdefault("exog", []).append(lagged.rename(name))
            resting = part.at_rest().reindex(index, method="ffill").ffill()
            tables.setdefault("exog_at_rest", []).append(resting.rename(name))
    for name, columns in tables.items():
        arguments[name] = table = pd.concat(columns, axis=1).sort_index()
        if not table.columns.is_unique:
            repeated = table.columns[table.columns.duplicated()][0]
            role = "others" if name == "others" else "regressors"
            raise InputError(f"{quoted(repeated)} is named twice; keep it once.", role)
    return arguments
