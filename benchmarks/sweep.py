"""Every model's headline, on every bundled series, ending in each month of three storms.

A headline must lie within the range of the past five years' rates, or carry a caution.
"""

import functools
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

import core
from core.data.sources.bundle import bundled_series
from core.doubts import RECENT_YEARS
from core.models.registry import MODELS
from core.result import Result, doubts_of
from core.runtime import work

STORMS = (("1973-01", "1974-12"), ("2008-01", "2009-12"), ("2020-01", "2022-12"))
ENDINGS = [end for first, last in STORMS for end in pd.period_range(first, last, freq="M")]
VERDICTS = ("within", "unusual", "not trusted", "refused", "silently outside")


def verdict(fit: Result) -> str:
    """The headline is the long run, the expected path's average, and next year's median."""
    per_year = fit.sample.per_year
    recent = pd.Series(fit.sample.values[-RECENT_YEARS * per_year :])
    average = fit.forecast(per_year)["average"].iloc[-1]
    numbers = pd.Series([fit.long_run, average, fit.next_year().median])
    doubts = doubts_of(fit)
    if doubts.forecast or doubts.long_run:
        return "not trusted"
    if numbers.between(recent.min(), recent.max()).all():
        return "within"
    return "unusual" if doubts.unusual in fit.notes else "silently outside"


def fits_of(
    name: str, id: str, endings: list[pd.Period], **settings: Any
) -> Iterator[Result | None]:
    """None where the model refuses the sample. A real rate ends only with a quarter."""
    entry = MODELS[name]
    model = entry.model(**{k: v for k, v in settings.items() if hasattr(entry.model, k)})
    subject = entry.inputs[0]
    for end in endings:
        if subject != "real-rate" or end.month % 3 == 0:
            try:
                yield core.prepare(core.DataRequest(id, end=end, subject=subject)).fit(model)
            except core.InputError:
                yield None


def _verdicts(name: str, id: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for fit in fits_of(name, id, ENDINGS):
        counts[found := "refused" if fit is None else verdict(fit)] += 1
        if found == "silently outside":
            print(f"No caution on {fit!r}", flush=True)
    return counts


def swept_models() -> list[str]:
    """No survey is bundled, a rule's headline is no forecast, and a VAR of one series is `als`."""
    of_series = {name: entry.inputs[0] for name, entry in MODELS.items() if entry.inputs}
    swept = (name for name, usual in of_series.items() if usual not in ("surveys", "policy"))
    return [name for name in swept if name != "als-var"]


def main() -> None:
    print(f"{'':14}", *(f"{label:>17}" for label in VERDICTS), flush=True)
    for name in swept_models():
        counts = sum(
            work.run_chunks(functools.partial(_verdicts, name), list(bundled_series()), name),
            Counter(),
        )
        print(f"{name:14}", *(f"{counts[label]:17,}" for label in VERDICTS), flush=True)


if __name__ == "__main__":
    main()
