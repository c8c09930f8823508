"""Hamilton's (1994) data, from the reference folder."""

import pandas as pd

from core.data.real_rate import ex_post_real_rate
from core.data.series import PriceSeries


def fred_series(shared, id, units):
    table = pd.read_csv(shared / "data" / "series" / f"{id}.csv", index_col=0, parse_dates=True)
    return PriceSeries(id, id, table.iloc[:, 0].to_period("M"), units)


def hamilton_table(shared, prices="CPIAUCSL"):
    index, bills = fred_series(shared, prices, "index"), fred_series(shared, "TB3MS", "rate")
    return ex_post_real_rate(index, bills).loc["1960Q1":"1992Q3"]
