"""Tables of the measures of expected inflation."""

from collections.abc import Sequence

import pandas as pd

from core import periods
from core.evaluation.expectations.overlap import FEWEST_SEPARATE
from core.evaluation.expectations.study import Expectations
from core.evaluation.expectations.wording import SURVEY_NAMES, period_in_words
from core.evaluation.forecast import Forecast
from dashboard.figures.expectations import briefly, shift_in_words, source_line
from dashboard.figures.formatting import number, p_value, signed, span
from dashboard.framework.blocks import Table
from dashboard.inputs.page_data import PageData


def _labels(study: Expectations) -> dict[str, str]:
    return SURVEY_NAMES | {each.id: each.label for each in study.measures}


def _source(study: Expectations, ids: pd.Index, data: PageData) -> str:
    return source_line([each for each in study.measures if each.id in ids], data)


def _years(row: pd.Series) -> str:
    return f"{row['first'][:4]} to {row['last'][:4]}"


def moves(
    study: Expectations, now: Forecast, then: Forecast | None, date: pd.Period, data: PageData
) -> Table:
    """`then` is None while it is being made."""
    table = study.moves(date, now, then or now)
    rows = [
        [row.label, number(row.then), number(row.today), signed(row.change)]
        for row in table.itertuples()
    ]
    for row in rows[:2] if then is None else ():
        row[1] = row[3] = "…"
    return Table(
        f"Since {periods.in_words(date)}",
        ["", "Then", "Today", "Change"],
        rows,
        subtitle="Percent a year",
        footnote=f"{shift_in_words(study)}A dash means that no recent reading was out.",
        source=_source(study, table.index, data),
        marked_column=2,
    )


def latest(study: Expectations, table: pd.DataFrame, data: PageData) -> Table:
    shifted, aimed = study.shift and bool(study.wedges), table["from_target"].notna().any()
    rows = [
        [
            row["label"] + " (old)" * (not row["current"]),
            number(row["value"]),
            *[number(row["shifted"])] * shifted,
            period_in_words(row["period"]),
            period_in_words(row["known"]),
            row["index"],
            signed(row["change"]),
            signed(row["change_on_year"]),
            number(row["percentile"], 0),
            f"from {row['since'][:4]}",
            *[signed(row["from_target"])] * int(aimed),
        ]
        for _, row in table.iterrows()
    ]
    header = ["Measure", "Value", *["Shifted"] * shifted, "Reading of", "Out in", "Index"]
    header += ["Change", "On a year", "Percentile", "History", *["From target"] * int(aimed)]
    footnote = (
        "Change is on the reading before; for a daily series, on the end of the month before. The "
        "percentile is the share of the measure's own readings that were lower. "
    )
    if aimed:
        footnote += f"The target is {study.target:g}%, and applies to the long run. "
        footnote += shift_in_words(study) * (not shifted)
    return Table(
        "The latest readings",
        header,
        rows,
        subtitle="Percent a year, and changes in points; as published unless shifted",
        footnote=footnote.strip(),
        source=_source(study, table.index, data),
        marked_column=1,
    )


def anchoring(
    study: Expectations, table: pd.DataFrame, reasons: Sequence[str], data: PageData
) -> Table:
    latest, aimed = study.latest(), study.target is not None
    rows = [
        [
            latest.loc[id, "label"],
            period_in_words(row["last"]),
            number(row["estimate"]),
            span(row["lower"], row["upper"], 2),
            "yes" if row["lower"] > 0 or row["upper"] < 0 else "not clearly",
            p_value(row["g_pvalue"]),
            *[signed(latest.loc[id, "from_target"])] * aimed,
        ]
        for id, row in table.iterrows()
    ]
    header = ["Measure", "Latest", "Pass-through", "90% band", "Moved by surprises?"]
    footnote = (
        "The global test is of a pass-through of zero at every date, so a small p means that the "
        "measure has not always been anchored. "
    )
    footnote += shift_in_words(study) * aimed
    return Table(
        "Anchoring today",
        [*header, "Global test, p", *["From target"] * aimed],
        rows,
        subtitle="An anchored measure ignores surprises" + ", and stays near the target" * aimed,
        footnote=(footnote + " ".join(reasons)).strip(),
        source=_source(study, table.index, data),
        marked_column=2,
    )


def accuracy(study: Expectations, table: pd.DataFrame, data: PageData) -> Table:
    labels = _labels(study)
    rows = [
        [
            labels[id],
            _years(row),
            number(row["separate"], 0),
            *(signed(row["measure_bias"]), number(row["bias_se"])),
            *(signed(row["pool_bias"]), signed(row["last_year_bias"])),
            *(number(row[f"{name}_rmse"]) for name in ("measure", "pool", "last_year")),
            p_value(row["dm_pvalue"]),
        ]
        for id, row in table.iterrows()
    ]
    header = ["Measure", "Made in", "Separate outcomes", "Bias", "Its s.e.", "Our bias"]
    header += ["Rule's bias", "RMSE", "Our RMSE", "Rule's RMSE", "p, against ours"]
    footnote = (
        "In each row, our forecast and the rule (the last 12 months) have the measure's dates and "
        "target, and the prices that it had seen. A positive bias means too high. Standard errors "
        f"and Diebold-Mariano tests allow for overlap, and need {FEWEST_SEPARATE} separate "
        "outcomes. Ours has the advantage of revised data and of a design chosen with hindsight"
        + ", and holds the professionals' previous survey" * ("survey" in data.prepared.companions)
        + f". {shift_in_words(study)}"
    )
    return Table(
        "Bias and RMSE",
        header,
        rows,
        subtitle=f"Against the {data.name} that followed, in points",
        footnote=footnote.strip(),
        source=_source(study, table.index, data),
        marked_column=7,
    )


def revisions(study: Expectations, table: pd.DataFrame, waiting: bool, data: PageData) -> Table:
    labels = _labels(study)
    rows = [
        [
            labels[id],
            _years(row),
            number(row["scored"], 0),
            *(number(row[key]) for key in ("slope", "slope_se", "stickiness", "stickiness_se")),
            "…" if waiting and id in study.surveys else number(row["modelled"]),
        ]
        for id, row in table.iterrows()
    ]
    header = ["Measure", "Made in", "Forecasts", "Slope", "Its s.e.", "Implied stickiness"]
    footnote = (
        "Coibion and Gorodnichenko's regression, with Newey-West standard errors. A positive slope "
        "means that forecasters revise too little. Stickiness is the share who keep last "
        "quarter's forecast; the Surveys page's estimate is averaged over the same surveys. Only "
        "the professionals forecast the same quarters twice. For the others the revision is the "
        "change over three months, which implies no stickiness."
    )
    tables = [each for id, each in study.surveys.items() if id in table.index]
    credits = dict.fromkeys(filter(None, (briefly(t.attrs.get("source", "")) for t in tables)))
    return Table(
        "Do revisions predict errors?",
        [*header, "Its s.e.", "On the Surveys page"],
        rows,
        subtitle="The error in next year's forecast, regressed on its latest revision",
        footnote=footnote,
        source=" ".join(
            [_source(study, table.index, data), *(f"Forecasts: {c}." for c in credits)]
        ),
        marked_column=3,
    )
