"""The Cleveland Fed's median and 16% trimmed-mean CPI, from the bundled components."""

import numpy as np
import pandas as pd
import pytest

import core


@pytest.mark.parametrize(("ours", "theirs"), [("median", "median"), ("trimmed_mean", "trimmed")])
def test_the_12_month_rates_since_1998(shared, ours, theirs):
    published = pd.read_csv(shared / "data" / "sectors" / "cleveland_published.csv", index_col=0)
    published.index = pd.PeriodIndex(published.index, freq="M")
    rates = getattr(core.prepare_basket(), ours)(months=12)
    misses = (rates - published[f"{theirs}_12m"]).dropna()
    assert (str(misses.index[0]), len(misses) >= 333) == ("1998-12", True)
    assert np.sqrt((misses**2).mean()) < 0.12
