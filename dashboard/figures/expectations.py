"""Charts of the measures of expected inflation. All their rates are in percent already."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from core import periods
from core.data.catalogue import CLEVELAND, PHILADELPHIA, ST_LOUIS
from core.data.expectations import ExpectationMeasure
from core.data.us_expectations import publisher_of
from core.evaluation.expectations.anchoring import PassThrough
from core.evaluation.expectations.study import Expectations
from core.evaluation.expectations.wording import period_in_words
from core.evaluation.forecast import Forecast
from dashboard.figures import axes, paths, theme
from dashboard.figures.plot import Dash, Plot
from dashboard.framework.blocks import Chart, choices
from dashboard.inputs.page_data import PageData

OURS = "Our forecast"
_COLOURS = {
    "Professionals (CPI)": theme.PURPLE,
    "Professionals (PCE)": "var(--rose)",
    "Cleveland Fed": theme.SKY,
    "Michigan": theme.GOLD,
    "New York Fed": theme.BROWN,
    "Breakeven": theme.PARTICLE,
}
_OWN_COLOURS = (theme.SMOOTHER, theme.FILTER, theme.MUTED)
_BRIEF = {
    f"{PHILADELPHIA}, Survey of Professional Forecasters": "Philadelphia Fed's survey",
    CLEVELAND: "Cleveland Fed",
    ST_LOUIS: "St. Louis Fed",
}
_SCE_TERMS = (
    " The New York Fed's data is free at newyorkfed.org, under the licence posted there; the Bank "
    "disclaims any responsibility for this analysis of it."
)


def source_line(measures: Sequence[ExpectationMeasure], data: PageData) -> str:
    """Each publisher once, with its newest reading."""
    newest: dict[str, ExpectationMeasure] = {}
    for each in sorted(measures, key=lambda each: each.known()[-1]):
        newest[briefly(publisher_of(each))] = each
    credits = [
        f"{publisher} to {period_in_words(each.last_day or str(each.values.index[-1]))}"
        for publisher, each in newest.items()
    ]
    terms = _SCE_TERMS * any(each.id.startswith("SCE") for each in measures)
    return data.source + f" Measures: {'; '.join(credits)}.{terms}" * bool(credits)


def with_other_prices(data: PageData, study: Expectations) -> PageData:
    """With the study's target, and the sources of the other indexes that it uses."""
    others = "".join(f" {index}: {each.source}." for index, each in study.prices.items())
    return replace(data, target=study.target, source=data.source + others)


def briefly(source: str) -> str:
    return _BRIEF.get(source.partition(" (")[0], source)


def _colours(study: Expectations) -> dict[str, str]:
    own = dict.fromkeys(each.name for each in study.measures if each.group == "own")
    return _COLOURS | dict(zip(own, _OWN_COLOURS, strict=False))


def shift_in_words(study: Expectations) -> str:
    if not study.wedges:
        return ""
    how = "shifted by the wedge of their time" if study.shift else "not shifted by their wedge"
    return f"{periods.joined(list(study.wedges))} measures are {how}. "


def term_structure(
    study: Expectations,
    measures: Sequence[ExpectationMeasure],
    now: Forecast,
    then: Forecast | None,
    date: pd.Period,
    data: PageData,
) -> Chart:
    """`then` is None while it is being made."""
    plot, ours = Plot(theme.PERCENT_A_YEAR, "Years ahead"), now.horizons()
    plot.band("90% band", ours["q05"], ours["q95"], theme.INK, opacity=0.07, keyed=True)
    plot.band("50% band", ours["q25"], ours["q75"], theme.INK, opacity=0.1, keyed=True)
    plot.line(OURS, ours["median"], theme.INK, width=2.4)
    drawn = [ours["q05"], ours["q95"]]
    if then is None:
        plot.path(f"{OURS} then", None, theme.INK)
    else:
        drawn.append(then.horizons()["median"])
        plot.line(f"{OURS} then", drawn[-1], theme.INK, dash="dash")
    colours, ids, keyed = _colours(study), [each.id for each in measures], set()
    for month, is_then in ((None, False), (date, True)):
        table = study.at(month)
        for name, rows in table[table.index.isin(ids)].groupby("name", sort=False):
            points = rows.set_index("years")["value"].sort_index()
            forward = (rows["starts_in_years"] > 0).to_numpy()
            label, colour = name + " then" * is_then, colours[name]
            plot.markers(label, points, colour, size=10, hollow=is_then, keyed=name not in keyed)
            keyed.add(name)
            drawn.append(points)
            for row in rows[forward & (not is_then)].itertuples():
                ends = {"x0": row.starts_in_years, "x1": row.horizon_years}
                stroke = {"type": "line", "line": {"color": colour, "width": 1.5}}
                plot.layout["shapes"].append(stroke | ends | {"y0": row.value, "y1": row.value})
    paths.mark_target(plot, data)
    longest = max([10, *(each.horizon_years for each in measures)])
    step = 1 if longest == 10 else 5
    plot.ticks({years: str(years) for years in range(step, int(longest) + 1, step)})
    plot.layout["xaxis"]["range"] = [0, 1.04 * longest]
    plot.frame(*axes.usual_range(*drawn, [np.nan if data.target is None else data.target]))
    footnote = shift_in_words(study)
    if any(each.starts_in_years for each in measures):
        footnote += "A stroke marks the years of a measure that starts later than today. "
    if any(each.index == "prices in general" for each in measures):
        footnote += "Households are asked about prices in general, and are never shifted. "
    return Chart(
        f"Expected {data.name}, by horizon",
        f"Average up to each year. Solid: {periods.in_words(study.today)}; dashed and hollow: "
        + periods.in_words(date)
        + "; not to be trusted" * bool(now.doubt),
        plot,
        source_line(measures, data),
        footnote=f"{footnote}Our bands are for the outcome.",
    )


def through_time(
    study: Expectations,
    measures: Sequence[ExpectationMeasure],
    past: pd.DataFrame | None,
    long_run: bool,
    data: PageData,
) -> Chart:
    plot, colours = paths.time_plot(data, theme.PERCENT_A_YEAR), _colours(study)
    ours = f"Ours, {'10 years' if long_run else '1 year'}"
    if past is not None:
        plot.line(ours, study.our_path(10 if long_run else 1, past), theme.INK, width=1.1)
    elif study.has_past:
        plot.path(ours, None, theme.INK)
    for each in measures:
        alike = [m.horizon_years for m in measures if m.name == each.name and not m.starts_in_years]
        longer = each.horizon_years < max(alike, default=0)
        dash: Dash = "dot" if each.starts_in_years else "dash" if longer else "solid"
        if (path := study.path(each.id)).count():
            plot.line(each.label, path, colours[each.name], width=1.4, dash=dash)
    paths.mark_target(plot, data)
    return Chart(
        f"{'Long' if long_run else 'Short'}-run expectations",
        f"{'Five years ahead or more' if long_run else 'Under five years ahead'}, by the month in "
        "which they became known",
        plot,
        source_line(measures, data),
        footnote=f"{shift_in_words(study)}Ours is made again for each date, on revised data.",
    )


def pass_through(
    study: Expectations, id: str, fit: PassThrough, others: pd.Index, data: PageData
) -> Chart:
    plot = paths.time_plot(data, "points for each point of surprise", digits=3)
    plot.path("Filter", fit.filtered, theme.FILTER, banded=False)
    plot.path("Smoother", fit.smoothed, theme.SMOOTHER)
    plot.level(0, "Anchored", theme.INK)
    plot.frame(*axes.usual_range(fit.smoothed, paths.settled(fit.filtered["estimate"])[12:], [0]))
    measures = {each.id: each for each in study.measures if each.id in others}
    labels = {id: each.label for id, each in measures.items()}
    return Chart(
        f"How far a surprise in inflation moves the long run: {labels[id]}",
        "The filter knows only the past, the smoother all the data; 90% band",
        plot,
        source_line([measures[id]], data),
        footnote="At 0.1, a year's inflation that comes in one point above what was expected "
        "raises the measure by a tenth of a point."
        + " A fixed pass-through fits best."
        * (fit.nsr == np.inf),
        actions=choices("anchor", labels, id) if len(labels) > 1 else (),
    )


def errors(study: Expectations, scores: pd.DataFrame, data: PageData) -> Chart:
    measures = [each for each in study.measures if each.id in scores.index]
    plot, labelled = Plot("RMSE, points"), scores.set_axis([each.label for each in measures])
    sizes = labelled.filter(like="_rmse")
    # The rule's stroke joins the three dots of a row.
    ends = {"lower": sizes.min(axis=1), "upper": sizes.max(axis=1)}
    rule = pd.DataFrame({"estimate": sizes["last_year_rmse"], **ends})
    plot.intervals("Last 12 months", rule, theme.DATA)
    plot.intervals(OURS, sizes["pool_rmse"].to_frame("estimate"), theme.INK)
    plot.intervals("The measure", sizes["measure_rmse"].to_frame("estimate"), theme.SMOOTHER)
    plot.layout["scattermode"] = "overlay"
    plot.frame(0, sizes.max(axis=None))
    return Chart(
        "Errors against what followed",
        "Smaller is better. Rows cover different years, so compare within a row",
        plot,
        source_line(measures, data),
        footnote=shift_in_words(study).strip(),
    )
