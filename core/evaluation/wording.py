"""A forecast in words. `facts` are the keys of `Forecast.to_dict`, with NaN for None."""

import math
import textwrap
from typing import Any

import pandas as pd

from core import periods
from core.data.catalogue import ENTRIES
from core.evaluation.record import BANDS, member_in_words, printed_scores
from core.evaluation.today import Today
from core.result import printed_note, with_error

CAUSES = {
    "new_figure": "the new figure",
    "revisions": "revisions",
    "core": "core inflation",
    "survey": "the survey",
}
NO_EARLIER_RELEASE = (
    "No earlier release is at hand, so the earlier forecast is made again from today's data."
)
# With outcomes that span fewer years than this, a share of hits is mostly luck.
_FEWEST_YEARS = 5
_WIDEST = 2


def sentence(facts: dict[str, Any], doubt: str) -> str:
    """The forecast, its range, how it has changed and why, and how such forecasts have fared."""
    year, origin = facts["next_year"], pd.Period(facts["origin"])
    per_year, entry = periods.PER_YEAR[facts["frequency"]], ENTRIES.get(facts["series"])
    subject = f"{entry.name} inflation" if entry else "inflation"
    if doubt:
        return f"The pool's forecast of {subject} is not to be trusted: {doubt}."
    return (
        f"{subject[0].upper()}{subject[1:]} is forecast at {rate_in_words(year['median'])} "
        f"{'in' if per_year == 1 else 'over the year to'} {periods.in_words(origin + per_year)} "
        f"(90% range {rate_in_words(year['q05'])} to {rate_in_words(year['q95'])})"
        f"{_change(facts['change'], year['median'], origin)}{_fared(facts['record'], per_year)}."
    )


def _change(change: dict[str, Any], median: float, origin: pd.Period) -> str:
    """Told in the rounded figures, which are what a reader can subtract."""
    if change["since"] is None:
        return ""
    when = f"a {periods.UNIT[periods.frequency_of(origin)]} earlier"
    if (since := pd.Period(change["since"])) != origin - 1:
        when = f"on the data to {periods.in_words(since)}"
    if (before := rate_in_words(change["previous"])) == rate_in_words(median):
        return f", the same as {when}"
    moves = pd.Series({name: change[name] for name in CAUSES}).dropna()
    moves *= math.copysign(1, change["total"])
    main = moves[moves >= moves.max() / 2].sort_values(ascending=False).index
    why = "mainly " * (len(main) < len(moves)) + "because of "
    why += periods.joined([CAUSES[cause] for cause in main])
    return f", {'up' if change['total'] > 0 else 'down'} from {before} {when}, {why}"


def _fared(record: dict[str, Any], per_year: int) -> str:
    if record["scored"] < _FEWEST_YEARS * per_year or math.isnan(record["relative_rmse"]):
        return ""
    gain = round(100 * (1 - record["relative_rmse"]))
    errors = f"{abs(gain):,}% {'below' if gain > 0 else 'above'}" if gain else "equal to"
    return (
        f". Back-tested since {record['start'][:4]}, such ranges held {record['coverage90']:.0%} "
        f"of outcomes, and the errors were {errors} those of “the same as last year”"
    )


def cautions(year: pd.Series, members: pd.DataFrame) -> list[str]:
    found = []
    if 100 + year["q95"] > _WIDEST * (100 + year["q05"]):
        found.append(
            "The range is too wide for the median to mean much: prices at its top are more than "
            "twice those at its bottom."
        )
    low, high = members["median"].agg(["min", "max"])
    if high > members["q95"].min() and low < members["q05"].max():
        found.append(
            f"The members disagree: their medians run from {rate_in_words(low)} to "
            f"{rate_in_words(high)}, beyond one another's 90% ranges."
        )
    return found


def remarks(today: Today, failures: dict[str, str]) -> list[str]:
    found = [f"The pool leaves out {member_in_words(n)}. {why}" for n, why in failures.items()]
    core, origin = today.companions.get("core"), today.sample.index[-1]
    if core is not None and "core-trend" not in failures and pd.isna(core.get(origin)):
        found.append(f"Core inflation has no rate for {periods.in_words(origin)}.")
    if today.y.attrs.get("as_given"):
        found.append("The series holds ready rates, so the forecast keeps their units.")
    if today.y.attrs.get("adjusted"):
        found.append("The next release's change is forecast after seasonal adjustment.")
    return found


def summary(facts: dict[str, Any], by_period: pd.DataFrame | None) -> str:
    origin, change, rows = pd.Period(facts["origin"]), facts["change"], {}
    if (per_year := periods.PER_YEAR[facts["frequency"]]) > 1:
        rows[f"Change in {periods.in_words(origin + 1)}"] = facts["next_release"]
        rows[f"Year to {periods.in_words(origin + per_year)}"] = facts["next_year"]
    rows |= {f"{row['year']}{', Q4 on Q4' * (per_year > 1)}": row for row in facts["calendar"]}
    rows |= {f"Average of {years} years": facts["horizons"][years - 1] for years in (5, 10)}
    members = {member_in_words(name): row for name, row in facts["members"].items()}
    parts = [
        f"Forecast: {facts['series']}, {facts['frequency']}, from the data to {origin}",
        textwrap.fill(facts["sentence"], 100),
        _table("Percent", rows),
        "Next year, median: "
        + with_error(facts["next_year"]["median"], facts["mc_error"]["next_year"], "%"),
        _table("Next year, by member (equal weights)", members),
    ]
    if change["since"] is not None:
        moves = [f"{CAUSES[n]} {change[n]:+z,.2f}" for n in CAUSES if not math.isnan(change[n])]
        text = f"From {change['since']} the median was {change['previous']:z,.2f}. What moved it: "
        text += f"{', '.join(moves)}. {NO_EARLIER_RELEASE * math.isnan(change['revisions'])}"
        parts.append(textwrap.fill(text, 100))
    if by_period is not None and len(by_period):
        parts.append(f"Back-test on revised data, by year of origin\n{printed_scores(by_period)}")
    return "\n\n".join([*parts, "\n".join(map(printed_note, facts["notes"]))]).rstrip()


def _table(title: str, rows: dict[str, dict[str, Any]]) -> str:
    headings = pd.Index(["5%", "25%", "Median", "75%", "95%"], name=title)
    table = pd.DataFrame([[row[band] for band in BANDS] for row in rows.values()], rows, headings)
    return table.to_string(float_format="{:z,.2f}".format, na_rep="-", col_space=8)


def rate_in_words(value: float) -> str:
    return f"{value:z,.1f}%".replace("-", "−")
