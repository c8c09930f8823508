"""How each model gets its data. A fitter's own options join those of its model."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import click
import pandas as pd

from core.data.real_rate import READY_RATE_NOTE, ex_post_real_rate, local_bill_rate
from core.data.surveys import (
    PRICES_OF,
    SurveyIndex,
    available_indexes,
    read_survey_table,
    survey_table,
)
from core.errors import InputError, quoted
from core.periods import parse_period
from core.result import Result, strict_json
from dashboard.cli.commands import current_settings
from dashboard.cli.series import SeriesChoice


@dataclass(frozen=True)
class Fitted:
    result: Result
    source: str
    extra_keys: dict[str, Any] = field(default_factory=dict)
    extra_line: str = ""

    def to_dict(self) -> dict[str, Any]:
        return strict_json({**self.result.to_dict(), **self.extra_keys, "source": self.source})

    def summary(self) -> str:
        parts = [self.result.summary(), self.extra_line, f"Source: {self.source}"]
        return "\n\n".join(filter(None, parts))


def fit_inflation(model: Any, choice: SeriesChoice, **_: Any) -> Fitted:
    y, source = choice.inflation()
    return Fitted(model.fit(y, start=choice.start, end=choice.end), source)


@click.option("--simulate-p-value", is_flag=True, help="Simulate the test of fixed coefficients.")
@click.option("--replications", type=int, help="Series simulated for that test.  [default: 999]")
def _fit_als(
    model: Any,
    choice: SeriesChoice,
    simulate_p_value: bool,
    replications: int | None,
    seed: int | None,
    **_: Any,
) -> Fitted:
    y, source = choice.inflation()
    result = model.fit(y, start=choice.start, end=choice.end)
    if not simulate_p_value and replications is None:
        return Fitted(result, source)
    test = result.test_fixed(999 if replications is None else replications, seed or 0)
    line = (
        f"Fixed coefficients: LR {test.statistic:.2f}, simulated p-value {test.pvalue:.3g} "
        f"(5% value {test.critical_value:.2f}; {test.replications:,} replications)"
    )
    return Fitted(result, source, {"fixed_test": asdict(test)}, line)


def _fit_real_rate(model: Any, choice: SeriesChoice, **_: Any) -> Fitted:
    y, bill_rate, source = _real_rate(choice)
    return Fitted(model.fit(y, start=choice.start, end=choice.end, bill_rate=bill_rate), source)


@click.option("--real-rate", is_flag=True, help="Fit the ex post real rate, not inflation.")
def _fit_regimes(model: Any, choice: SeriesChoice, real_rate: bool, **_: Any) -> Fitted:
    if not real_rate:
        return fit_inflation(model, choice)
    y, _bill_rate, source = _real_rate(choice)
    return Fitted(model.fit(y, start=choice.start, end=choice.end), source)


def _real_rate(choice: SeriesChoice) -> tuple[pd.Series, pd.Series | None, str]:
    """The ex post real rate, the bill rate if it was made from one, and the sources."""
    series = choice.as_published()
    if series.units == "rate" and choice.units != "change":
        y = choice.rates(choice.prepared(replace(series, notes=(*series.notes, READY_RATE_NOTE))))
        return y.rename("real_rate"), None, series.source
    if choice.frequency not in (None, "quarterly"):
        raise InputError("A 3-month bill gives a quarterly real rate; choose that.", "frequency")
    # A bill bought in the last quarter earns its real return over the next one.
    end = choice.end and str(parse_period(choice.end, "quarterly", "end") + 1)
    prices = replace(choice, end=end).prepared(series)
    bills = local_bill_rate(current_settings().library())
    table = ex_post_real_rate(prices, bills, bridge=not choice.no_bridge)
    return table["real_rate"], table["bill_rate"], f"{prices.source}; bill rate: {bills.source}"


@click.option(
    "--index",
    type=click.Choice(list(PRICES_OF), case_sensitive=False),
    help="Which forecasts to take from the data folder's workbooks.  [default: the first there]",
)
def _fit_sticky(model: Any, choice: SeriesChoice, index: SurveyIndex | None, **_: Any) -> Fitted:
    unused = ("column", "date_order", "decimal", "encoding", "no_bridge")
    choice.refuse("to survey data", *unused)
    if choice.frequency not in (None, "quarterly"):
        raise InputError("The survey is quarterly; choose that.", "frequency")
    if choice.file is None:
        table = _table_from_workbooks(choice, index)
    else:
        choice.refuse("to a table of forecasts", "as_of", "adjust")
        if index is not None or choice.units not in (None, "rate"):
            raise InputError(
                "A table of forecasts holds ready rates; leave out --index and --units."
            )
        table = read_survey_table(choice.file)
    return Fitted(model.fit(table, start=choice.start, end=choice.end), table.attrs["source"])


def _table_from_workbooks(choice: SeriesChoice, index: SurveyIndex | None) -> pd.DataFrame:
    """Realised inflation comes from --series, else from the index's own series if local."""
    library = current_settings().library()
    workbooks = library.workbooks()
    if choice.series is not None:
        prices = choice.prepared(choice.as_published())
        index = index or next((key for key, id in PRICES_OF.items() if id == prices.id), None)
        if index is None:
            raise InputError(
                f"Say which of the survey's indexes goes with {quoted(prices.id)}.", "index"
            )
        return survey_table(workbooks, index, prices)
    choice.refuse("without --series", "units", "as_of", "adjust")
    if (index := index or next(iter(available_indexes(workbooks)), None)) is None:
        raise InputError(
            "The data folder holds no workbook of the Survey of Professional Forecasters; put "
            "the Philadelphia Fed's mean_PGDP_level.xlsx and PQvQd.xlsx there, or give your own "
            "table with --file."
        )
    local = library.local(PRICES_OF[index])
    return survey_table(workbooks, index, choice.prepared(local) if local else None)


SPECIAL: dict[str, Callable[..., Fitted]] = {
    "als": _fit_als,
    "real-rate": _fit_real_rate,
    "regimes": _fit_regimes,
    "sticky": _fit_sticky,
}
