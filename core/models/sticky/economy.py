"""A simulated economy in which the truth is known."""

import numpy as np
import pandas as pd

from core.errors import require_integer
from core.filters.sticky import linear
from core.filters.sticky.cloud import truncated_normal
from core.forecasts import LARGEST_SEED
from core.models.sticky.clouds import PATHS
from core.models.sticky.panel import COLUMNS, MOST_PERIODS
from core.sample import FEWEST_OBSERVATIONS

# Round numbers near the estimates for US data: log variances of trend and gap shocks, λ and θ.
_FIRST_NONLINEAR = (np.log(0.04), np.log(0.4), 0.3, 0.7)
_WALK_VARIANCES = np.array([0.02, 0.02, 0.002, 0.002])
_NOISE_VARIANCES = np.array([0.3, 0.1, 0.05, 0.05, 0.05, 0.06])
_FIRST_TREND = 4.0


def simulated_economy(seed: int = 0, quarters: int = 200) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Simulated inflation and survey forecasts, on which to try `StickyInformation`.

    A table drawn from variant M2, and its true paths under the names that a result uses.
    """
    require_integer(seed, "seed", 0, LARGEST_SEED)
    require_integer(quarters, "quarters", FEWEST_OBSERVATIONS, MOST_PERIODS)
    rng, sds = np.random.default_rng(seed), np.sqrt(_WALK_VARIANCES)
    nonlinear, states = np.empty((quarters, 4)), np.empty((quarters, 4))
    now = np.array(_FIRST_NONLINEAR)
    for t in range(quarters):
        now[:2] += sds[:2] * rng.standard_normal(2)
        now[2:] = truncated_normal(now[2:], sds[2:], np.array([0, -1]), rng.random(2))
        nonlinear[t] = now
    transitions, shocks, loadings = linear.matrices(nonlinear)
    state = np.array([_FIRST_TREND, 0, _FIRST_TREND, 0])
    for t in range(quarters):
        states[t] = state = transitions[t] @ state + shocks[t] @ rng.standard_normal(2)
    noise = np.sqrt(_NOISE_VARIANCES) * rng.standard_normal((quarters, len(COLUMNS)))

    index = pd.period_range("1975Q1", periods=quarters, freq="Q")
    table = pd.DataFrame((loadings @ states[:, :, None])[:, :, 0] + noise, index, COLUMNS)
    table.attrs = {
        "name": "simulated inflation",
        "source": f"Simulated from variant M2 with seed {seed}",
        "notes": ("This economy is simulated: no value or date in it is real.",),
    }
    lam, theta = nonlinear[:, 2:].T
    paths = (*states.T[[0, 2, 1, 3]], lam, 1 / (1 - lam), theta, *np.exp(nonlinear.T[:2] / 2))
    truth = pd.DataFrame(dict(zip(PATHS, paths, strict=True)), index)
    truth.attrs = dict(table.attrs)
    return table, truth
