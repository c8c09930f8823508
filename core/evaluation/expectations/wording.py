"""The measures in words, and as tables for the terminal."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import pandas as pd

from core import periods
from core.data.catalogue import ENTRIES
from core.data.expectations import LONG_RUN_YEARS, ExpectationMeasure, horizon_in_words, this_month
from core.data.survey_dates import MONTHS_CARRIED
from core.data.us_expectations import BROAD_PRICES, MEASURES
from core.evaluation.expectations.comparison import Comparison
from core.evaluation.expectations.wedge import WEDGE_YEARS
from core.evaluation.forecast import Forecast
from core.evaluation.wording import rate_in_words
from core.result import printed_note

SURVEY_NAMES = {
    index: f"Professionals ({name}), 1 year"
    for index, name in {"cpi": "CPI", "pce": "PCE", "gdp": "GDP prices"}.items()
}


def sentence(comparison: Comparison, forecast: Forecast) -> str:
    """Ours for one year and ten, and the range of the current measures at about those horizons."""
    if forecast.doubt:
        return forecast.sentence()
    year, decade = (forecast.horizons().loc[years] for years in (1, 10))
    entry, now = ENTRIES.get(forecast.sample.name), comparison.at()
    spans = {
        "the next year": now["value"][(now["horizon_years"] == 1) & (now["starts_in_years"] == 0)],
        "the long run": now["value"][now["horizon_years"] >= LONG_RUN_YEARS],
    }
    per_year = forecast.sample.per_year
    when = "in" if per_year == 1 else "over the year to"
    when += f" {periods.in_words(forecast.origin + per_year)}"
    ours = (
        f"We forecast {f'{entry.name} ' if entry else ''}inflation of "
        f"{rate_in_words(year['median'])} {when} (90% range "
        f"{rate_in_words(year['q05'])} to {rate_in_words(year['q95'])}) and "
        f"{rate_in_words(decade['median'])} a year over ten."
    )
    theirs = [f"{span} at {_range(values)}" for span, values in spans.items() if len(values)]
    if not theirs:
        return ours
    ids = [id for values in spans.values() for id in values.index]
    who = "Another measure puts" if len(ids) == 1 else "Others put"
    if comparison.today > forecast.origin.asfreq("M", "end") + MONTHS_CARRIED:
        who = f"As of {periods.in_words(comparison.today)}, {who.lower()}"
    # Whoever quotes the sentence must not take a shifted figure for the published one.
    about = {each.index for each in comparison.measures if each.id in ids}
    others = periods.joined([index for index in comparison.wedges if index in about] or [""])
    how = (
        f"shifted to {entry.name if entry else 'this series'}"
        if comparison.shift
        else "as published"
    )
    return (
        f"{ours} {who} {periods.joined(theirs)}{f', with {others} measures {how}' * bool(others)}."
    )


def _range(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys(map(rate_in_words, (values.min(), values.max()))))


def notes(comparison: Comparison, series: str, dated: bool) -> list[str]:
    """A `dated` sample is old on purpose."""
    found, latest, shift = [], comparison.latest(), comparison.shift
    name = ENTRIES[series].name if series in ENTRIES else "this series"
    for index, size in comparison.wedges.items():
        gap = (
            f"{abs(size):.2f} points a year {'faster' if size > 0 else 'slower'} than {name} over "
            f"the last {WEDGE_YEARS} years"
        )
        if math.isnan(size):
            cure = "are left out" if shift else "are not shifted"
            found.append(
                f"{index} measures {cure}, as too little data gives their wedge to {name}."
            )
        elif shift:
            found.append(f"{index} measures are shifted by the wedge: that index rose {gap}.")
        else:
            found.append(f"{index} measures are not shifted, although that index rose {gap}.")
    old: dict[str, list[str]] = {"Too old to count today": [], "Newer readings are usually out": []}
    for each in comparison.measures:
        named = f"{each.name} ({periods.in_words(each.values.index[-1])})".replace(") (", ", ")
        if not latest.loc[each.id, "current"]:
            old["Too old to count today"].append(named)
        elif not dated and each.known()[-1] + each.months_apart + 1 < this_month():
            old["Newer readings are usually out"].append(named)
    found += [f"{why}: {periods.joined([*dict.fromkeys(n)])}." for why, n in old.items() if n]
    if series not in BROAD_PRICES and not any(each.id in MEASURES for each in comparison.measures):
        found.append("The published measures are about US prices as a whole, so none is shown.")
    return found


def doubts_on_units(measures: Sequence[ExpectationMeasure], past_year: pd.Series) -> list[str]:
    """Own measures in fractions, basis points or index points. `past_year` is in percent."""
    found = []
    for each in measures:
        years = slice(*(str(period.year) for period in each.values.index[[0, -1]]))
        theirs, ours = each.values.abs().median(), past_year.loc[years].abs().median()
        if each.group == "own" and (theirs < ours / 20 or theirs > 20 + 5 * ours):
            found.append(
                f"{each.label} is typically {theirs:,.3g}, while inflation in those years was "
                f"{ours:,.1f}%; check that it is in percent a year."
            )
    return found


def period_in_words(text: str) -> str:
    """'29 July 2026', 'July 2026' or '2024 Q2'."""
    if text.count("-") == 2:
        return f"{int(text[8:])} {periods.in_words(pd.Period(text[:7]))}"
    return periods.in_words(pd.Period(text))


def summary(facts: dict[str, Any]) -> str:
    """`facts` are the keys of `Expectations.to_dict`."""
    measures, names = facts["measures"], dict(SURVEY_NAMES)
    names |= {each["id"]: each["name"] for each in measures}
    latest = {each["name"]: each | each["latest"] for each in measures}

    def part(key: str) -> dict[str, Any]:
        return {each["name"]: each[key] for each in measures if each[key]}

    parts = [
        f"Expectations: {facts['series']}, from the prices to {facts['origin']}",
        textwrap.fill(facts["sentence"], 100),
        _table(
            "Our forecast, % a year on average",
            {horizon_in_words(0, row["horizon_years"]): row for row in facts["model"]},
            {"q05": "5%", "median": "Median", "q95": "95%"},
        ),
        _table(
            "Latest readings, % a year",
            latest,
            {"period": "Of", "value": "Value", "shifted": "Shifted", "change_on_year": "On year"}
            | {"percentile": "Percentile", "since": "Since", "from_target": "Off target"},
        ),
        _table(
            "Pass-through of surprises, with its 90% band and the global test of zero",
            part("anchoring"),
            {"estimate": "Latest", "lower": "5%", "upper": "95%", "g_pvalue": "p"},
        ),
        _table(
            "Errors, with the RMSE of our forecast and of the last 12 months on the same dates",
            part("accuracy"),
            {"scored": "Scored", "measure_bias": "Bias", "bias_se": "s.e.", "measure_rmse": "RMSE"}
            | {"pool_rmse": "Ours", "last_year_rmse": "Last year"},
        ),
        _table(
            "Errors on revisions",
            {names[row["id"]]: row for row in facts["revisions"]},
            {"scored": "Scored", "slope": "Slope", "slope_se": "s.e.", "stickiness": "Stickiness"},
        ),
        "\n".join(map(printed_note, facts["notes"])),
    ]
    return "\n\n".join(filter(None, parts))


def _table(title: str, rows: dict[str, dict[str, Any]], headings: dict[str, str]) -> str:
    def cell(value: Any) -> str:
        return (
            "-" if value is None else f"{value:z,.2f}" if isinstance(value, float) else str(value)
        )

    cells = [[cell(row[key]) for key in headings] for row in rows.values()]
    table = pd.DataFrame(cells, list(rows), list(headings.values()))
    return f"{title}\n{table.to_string(col_space=7)}" if rows else ""
