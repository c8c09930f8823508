"""The answers that open the page's lower sections."""

import pandas as pd

from core.evaluation.expectations.study import Expectations
from core.evaluation.expectations.wording import period_in_words
from dashboard.figures.formatting import number, span


def anchored(study: Expectations, id: str, row: pd.Series) -> str:
    """`row` is the measure's in `study.anchoring()`."""
    latest = study.latest().loc[id]
    is_moved = row["lower"] > 0 or row["upper"] < 0
    verdict = "it is not fully anchored" if is_moved else "it may not respond at all"
    sentence = (
        f"As of {period_in_words(row['last'])}, a surprise of one point in inflation moves "
        f"“{latest['label']}” by {number(row['estimate'])} points (90% range "
        f"{span(row['lower'], row['upper'], 2)}), so {verdict}."
    )
    if pd.isna(gap := latest["from_target"]):
        return sentence
    place = f"{abs(gap):.1f} points {'above' if gap > 0 else 'below'}" if round(gap, 1) else "at"
    shifted = "After the shift, its" if latest["shift"] else "Its"
    return f"{sentence} {shifted} last reading is {place} the {study.target:g}% target."


def who_was_right(scores: pd.DataFrame) -> str:
    ours, rule = (scores["measure_rmse"] < scores[f"{n}_rmse"] for n in ("pool", "last_year"))
    tested, clear = scores["dm_pvalue"].count(), (scores["dm_pvalue"] < 0.05).sum()
    if len(scores) == 1:
        sizes = ["smaller" if each.iloc[0] else "larger" for each in (ours, rule)]
        sentence = (
            f"The measure's errors were {sizes[0]} than our forecast's, and {sizes[1]} than those "
            "of the last 12 months' rate."
        )
    else:
        sentence = (
            f"Of {len(scores)} measures, {ours.sum()} had smaller errors than our forecast, and "
            f"{rule.sum()} had smaller errors than the last 12 months' rate."
        )
    if not tested:
        return f"{sentence} There are too few separate outcomes to tell that from luck."
    if not clear:
        return f"{sentence} No gap to our forecast is shown to be more than luck."
    gaps = "One gap to our forecast is" if clear == 1 else f"{clear} gaps to our forecast are"
    return f"{sentence} {gaps} significant at 5%."
