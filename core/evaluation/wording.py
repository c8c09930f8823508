"""A forecast in words, for the command line and the Briefing alike."""

import math
import textwrap
from typing import TYPE_CHECKING, Any

import pandas as pd

from core import periods
from core.data.catalogue import ENTRIES
from core.evaluation.record import POOL, Record, member_in_words, printed_scores
from core.evaluation.today import Today
from core.result import printed_note

if TYPE_CHECKING:
    from core.evaluation.forecast import Forecast

CAUSES = {
    "new_figure": "the new figure",
    "revisions": "revisions",
    "core": "core inflation",
    "survey": "the survey",
}
# With outcomes that span fewer years than this, a share of hits is mostly luck.
_FEWEST_YEARS = 5


def track_record(record: Record | None) -> dict[str, Any]:
    """Of the origins that have an outcome; None where there is none."""
    keys = ["relative_rmse", "dm_pvalue", "coverage50", "coverage90"]
    scored = () if record is None else record.forecasts(POOL)["outcome"].dropna().index
    if record is None or not len(scored):
        return dict.fromkeys([*keys, "start", "end"]) | {"scored": 0}
    span = {"start": str(scored[0]), "end": str(scored[-1]), "scored": len(scored)}
    return record.scores().loc[POOL, keys].to_dict() | span


def sentence(forecast: "Forecast", record: Record | None) -> str:
    """The forecast, its range, how it has changed and why, and how such forecasts have fared."""
    year, sample = forecast.next_year, forecast.sample
    entry = ENTRIES.get(sample.name)
    subject = f"{entry.name} inflation" if entry else "inflation"
    end = periods.in_words(forecast.origin + sample.per_year)
    text = (
        f"{subject[0].upper()}{subject[1:]} is forecast at {_number(year['median'])}% "
        f"{'in' if sample.per_year == 1 else 'over the year to'} {end} (90% range "
        f"{_number(year['q05'])}% to {_number(year['q95'])}%)"
    )
    past = track_record(record)
    if past["scored"] >= _FEWEST_YEARS * sample.per_year and math.isfinite(past["relative_rmse"]):
        gain = round(100 * (1 - past["relative_rmse"]))
        errors = (
            f"{abs(gain):,}% {'smaller' if gain > 0 else 'larger'} than" if gain else "as large as"
        )
        fared = (
            f"; in a back-test since {past['start'][:4]}, such ranges held {past['coverage90']:.0%} "
            f"of outcomes and errors were {errors} those of “the same as last year”"
        )
    else:
        fared = ""
    return f"{text}{_change(forecast)}{fared}."


def _change(forecast: "Forecast") -> str:
    """Told in the rounded figures, which are what a reader can subtract."""
    if forecast.previous_origin is None:
        return ""
    change, unit = forecast.change(), periods.UNIT[forecast.sample.frequency]
    when = f"a {unit} earlier"
    if forecast.previous_origin != forecast.origin - 1:
        when = f"on the data to {periods.in_words(forecast.previous_origin)}"
    before = _number(change["previous"])
    if before == _number(forecast.next_year["median"]):
        return f", the same as {when}"
    moves = change[list(CAUSES)].dropna() * math.copysign(1, change["total"])
    main = moves[moves >= moves.max() / 2].sort_values(ascending=False).index
    why = periods.joined([CAUSES[cause] for cause in main])
    mainly = "mainly " * (len(main) < len(moves))
    way = "up" if change["total"] > 0 else "down"
    return f", {way} from {before}% {when}, {mainly}because of {why}"


def remarks(today: Today, failures: dict[str, str]) -> list[str]:
    found = []
    for name, why in failures.items():
        who = member_in_words(name)
        found.append(f"The pool leaves out {who}. {why}")
    core, origin = today.companions.get("core"), today.sample.index[-1]
    if core is not None and "core-trend" not in failures and pd.isna(core.get(origin)):
        found.append(f"Core inflation has no rate for {periods.in_words(origin)} yet.")
    if today.y.attrs.get("as_given"):
        found.append("The series holds ready rates, so the forecast keeps their units.")
    if today.y.attrs.get("adjusted"):
        found.append("The next release's change is forecast after seasonal adjustment.")
    return found


def membership(forecast: "Forecast") -> str:
    names = [member_in_words(name) for name in forecast.members().index]
    return f"The pool is an equal mixture of {periods.joined(names)}."


def summary(forecast: "Forecast") -> str:
    sample, record, change = forecast.sample, forecast.record(), forecast.change()
    rows = {
        f"Change in {periods.in_words(forecast.origin + 1)}": forecast.next_release,
        f"Year to {periods.in_words(forecast.origin + sample.per_year)}": forecast.next_year,
    }
    kind = ", Q4 on Q4" * (sample.per_year > 1)
    rows = rows if sample.per_year > 1 else {}
    rows |= {f"{year}{kind}": row for year, row in forecast.calendar().iterrows()}
    rows |= {f"Average of {n} years": forecast.horizons().loc[n] for n in (5, 10)}
    members = forecast.members().drop(columns="weight").rename(member_in_words)
    parts = [
        f"Forecast: {sample.name}, {sample.frequency}, from the data to {forecast.origin}",
        textwrap.fill(sentence(forecast, record), 100),
        _table("Percent", pd.DataFrame(rows).T),
        _table("Next year, by member (equal weights)", members),
    ]
    if forecast.previous_origin is not None:
        moves = (f"{CAUSES[name]} {x:+z.2f}" for name, x in change[list(CAUSES)].dropna().items())
        text = f"The median was {change['previous']:z,.2f} from {forecast.previous_origin}. "
        text += f"Changes since: {', '.join(moves)}."
        if math.isnan(change["revisions"]):
            text += " No earlier release is at hand, so that median is made from today's data."
        parts.append(textwrap.fill(text, 100))
    if record is not None and len(by_period := record.by_period()):
        parts.append(f"Back-test on revised data, by year of origin\n{printed_scores(by_period)}")
    return "\n\n".join([*parts, "\n".join(map(printed_note, forecast.notes))]).rstrip()


def _table(title: str, table: pd.DataFrame) -> str:
    table = table.set_axis(["5%", "25%", "Median", "75%", "95%"], axis=1)
    return table.rename_axis(columns=title).to_string(
        float_format="{:z,.2f}".format, na_rep="-", col_space=8
    )


def _number(value: float) -> str:
    return f"{value:z,.1f}".replace("-", "−")
