"""The ex post real interest rate: a bill rate less the inflation over the bill's life."""

import functools
from importlib import resources

import pandas as pd

from core.cautions import cautions_on
from core.data.catalogue import ENTRIES
from core.data.series import PriceSeries
from core.errors import InputError, quoted

MONTHLY_BILLS = "TB3MS"
BUNDLED_ID = "tbilrate"


@functools.cache
def bundled_bill_rate() -> PriceSeries:
    """The 3-month Treasury bill rate, 1959Q1 to 2009Q3, as statsmodels' macrodata has it.

    statsmodels calls it a quarterly average, but its values are the means of TB3MS over the three
    months centred on each quarter's third month (February to April for the first quarter).
    """
    with (resources.files("core.data.sources") / "bundled" / "bill_rate.csv").open("rb") as file:
        values = pd.read_csv(file, index_col="period")[BUNDLED_ID]
    values.index = pd.PeriodIndex(values.index, freq="Q").rename(None)
    source = "Federal Reserve Board, bundled copy of 2009-12-15 from statsmodels' macrodata"
    note = (
        "The bundled bill rate ends in 2009 Q3, and each value is a three-month average centred "
        "on the quarter's third month; TB3MS gives the monthly rate up to the present."
    )
    return PriceSeries(BUNDLED_ID, "3-month Treasury bill rate", values, "rate", source, (note,))


def ex_post_real_rate(
    prices: PriceSeries, bill_rate: PriceSeries, *, bridge: bool = True
) -> pd.DataFrame:
    """The bill rate less the inflation that followed.

    Quarterly columns `real_rate`, `bill_rate` and `inflation`, dated when the bill is bought.

    Hamilton (1994, section 3.5) takes the rate in the third month of quarter t, and inflation from
    that month to the third month of t + 1. Where either series holds only quarterly averages,
    the average rate in t is paired with the change in average prices from t to t + 1.
    `attrs["notes"]` says which was done.
    """
    _check(prices, bill_rate)
    monthly_bills = bill_rate.frequency == "monthly"
    if prices.frequency == "monthly" and (monthly_bills or bill_rate.id == BUNDLED_ID):
        rates = prices.inflation(bridge=bridge)
        inflation = PriceSeries(prices.id, prices.title, rates, "rate").inflation("quarterly")
        inflation.attrs = rates.attrs
        bills = bill_rate.values
        if monthly_bills:
            bills = bills[bills.index.month % 3 == 0]
            bills = bills.set_axis(bills.index.asfreq("Q"))
        # Only the third months' prices enter, so other gaps are of no consequence.
        bridged = tuple(gap for gap in rates.attrs["bridged"] if pd.Period(gap).month % 3 == 0)
        timing = "around" if not monthly_bills else "in"
        timing += (
            f" each quarter's third month, less {prices.id} inflation over the next three months"
        )
    else:
        inflation = prices.inflation("quarterly", bridge=bridge)
        bills, bridged = bill_rate.inflation("quarterly"), inflation.attrs["bridged"]
        timing = (
            f"for each quarter, less {prices.id} inflation from that quarter's average prices to "
            "the next one's"
        )
    ahead = inflation.set_axis(inflation.index - 1)
    table = pd.DataFrame({"real_rate": bills - ahead, "bill_rate": bills, "inflation": ahead})
    known = table["real_rate"].dropna().index
    if known.empty:
        raise InputError(
            f"{quoted(prices.id)} and the bill rate {quoted(bill_rate.id)} have no quarter in "
            "common; choose series that overlap.",
            "series",
        )
    table = table.reindex(pd.period_range(known.min(), known.max()))
    note = f"The ex post real rate is the bill rate ({bill_rate.id}) {timing}."
    notes = [note, *bill_rate.notes, *prices.notes, *cautions_on(inflation, inflation.attrs)]
    american = prices.id in ENTRIES and ENTRIES[prices.id].united_states
    if bill_rate.id in (MONTHLY_BILLS, BUNDLED_ID) and not american:
        notes.append("The bill rate is American; for other countries use a ready real rate.")
    table.attrs = inflation.attrs | {"notes": tuple(notes), "bridged": bridged}
    return table


def _check(prices: PriceSeries, bill_rate: PriceSeries) -> None:
    if bill_rate.units != "rate":
        raise InputError(
            f"The bill rate {quoted(bill_rate.id)} is marked as a price index; use a series of "
            "rates in percent a year, with its units set to rate.",
            "bill_rate",
        )
    for series, field in ((prices, "series"), (bill_rate, "bill_rate")):
        if series.frequency == "annual":
            raise InputError(
                f"{quoted(series.id)} is annual, but a 3-month bill needs monthly or quarterly "
                "data; choose another series, or supply a ready series of real rates.",
                field,
            )
