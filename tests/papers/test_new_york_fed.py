"""The New York Fed's Multivariate Core Trend, from the 17 PCE sectors of the same vintage."""

import numpy as np
import pandas as pd
import pytest

from tests.command_line import answer


@pytest.mark.slow
def test_the_published_trend_and_its_band(shared):
    folder = shared / "data" / "sectors"
    files = "--file", folder / "pce17_prices.csv", "--weights", folder / "pce17_spending.csv"
    core = "--exclude food_at_home --exclude energy_goods --exclude gas_electricity"
    reply = answer("fit sectors --start 1960-01 --draws 600 --chains 2", core, *files)
    ours, theirs = pd.DataFrame(reply["trend"]), pd.read_csv(folder / "mct_published.csv")
    assert list(ours["period"]) == list(theirs["date"].str[:7])
    assert reply["params"]["scale"] == pytest.approx(1, abs=1e-3)
    assert np.sqrt(((ours["median"] - theirs["trend"]) ** 2).mean()) < 0.06
    width = (theirs["trend_high"] - theirs["trend_low"]).mean()
    assert (ours["q84"] - ours["q16"]).mean() == pytest.approx(width, rel=0.15)
