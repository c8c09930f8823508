"""The CPI's weights, recovered from its unadjusted indexes. They are estimates, not the BLS's own.

The BLS fixes quantities in a December b, the pivot, and keeps them until the next. In every month t
between, each published aggregate A therefore obeys

    sum over its members i of  w_i (P_it / P_ib - A_t / A_b) = 0,

and the weights w sum to one. Non-negative least squares solves these equations.
"""

import numpy as np
import pandas as pd

from core.data.sources.cpi_items import AGGREGATES, CAR_RENTAL, HEADLINE, ITEMS, LEASES, UNADJUSTED

FIRST_PIVOT = pd.Period("1997-12")
FEWEST_MONTHS = 6
"""With fewer months since a pivot, a weight can be wrong by several points."""
_USUAL_CAR_RENTAL = 0.0013
_IDS = [item.unadjusted for item in ITEMS]
_CODES = [item.code for item in ITEMS]


def pivots(last: pd.Period) -> list[pd.Period]:
    """Those before `last`: 1997, every second year from 2001, and every year from 2021."""
    years = [FIRST_PIVOT.year, *range(2001, 2021, 2), *range(2021, last.year)]
    return [pd.Period(year=year, month=12, freq="M") for year in years if year < last.year]


def recover(indexes: pd.DataFrame) -> pd.DataFrame:
    """Percent of the basket, (pivots, items), at each pivot that `indexes` identify.

    `indexes` has a row for every month, and the items and aggregates under the BLS's ids.
    """
    starts, found = pivots(indexes.index[-1]), {}
    for pivot, end in zip(starts, [*starts[1:], None], strict=True):
        if pivot in indexes.index:
            relatives = (indexes.loc[pivot + 1 : end] / indexes.loc[pivot]).dropna(
                subset=UNADJUSTED + HEADLINE
            )
            if len(relatives) >= FEWEST_MONTHS:
                found[pivot] = _solved(relatives)
    return pd.DataFrame(list(found.values()), pd.PeriodIndex(list(found), freq="M"), _IDS)


def _solved(relatives: pd.DataFrame) -> np.ndarray:
    from scipy.optimize import nnls

    prices = relatives[_IDS].to_numpy()  # (months, items)
    # Where a price is missing, its product with the weight is one more unknown. Interpolating
    # the price instead would give false weights of zero.
    months, items = np.nonzero(np.isnan(prices))
    of_month = np.arange(len(prices))[:, None] == months
    blocks = []
    for id, members in AGGREGATES.items():
        inside, total = np.isin(_CODES, list(members)), relatives[id].to_numpy()[:, None]
        block = np.hstack([inside * (np.nan_to_num(prices) - total), of_month * inside[items]])
        blocks.append(block[np.isfinite(total[:, 0])])
    known = [(np.ones(len(_IDS)), 1.0)]
    if np.isnan(prices[:, _CODES.index(LEASES)]).all():
        # Leases and rentals share every aggregate, so nothing else can tell them apart.
        known.append((np.equal(_CODES, CAR_RENTAL), _USUAL_CAR_RENTAL))
    equations = np.vstack([*blocks, *(np.pad(row, (0, len(items))) for row, _ in known)])
    targets = np.pad([value for _, value in known], (len(equations) - len(known), 0))
    weights = nnls(equations, targets, maxiter=100 * equations.shape[1])[0][: len(_IDS)]
    return 100 * weights / weights.sum()


def price_updated(at_pivots: pd.DataFrame, indexes: pd.DataFrame) -> pd.DataFrame:
    """Shares in each month, (months, items): the latest pivot's weights, moved with prices since.

    `indexes` may lack an item before it begins or after it ends, but has no gaps.
    """
    prices = indexes[_IDS].ffill().bfill()
    quantities = (at_pivots[_IDS] / prices.loc[at_pivots.index]).reindex(prices.index).ffill()
    spending = quantities * prices
    return spending.div(spending.sum(axis=1), axis=0)
