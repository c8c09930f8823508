"""Where each observation fell in its one-step density."""

import numpy as np
from scipy.special import ndtri

from core.filters.grid_level import FLOOR, TABLE, Track
from core.runtime.lazy_scipy import interpolate


def normal_scores(track: Track, errors: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """Φ⁻¹ of the predictive distribution function at each observation.

    Each row of `errors` is an observation less the last period's points, which have `masses`.
    """
    reach = TABLE // 2
    noise_tail = track.noise.cdf(-np.arange(-TABLE, TABLE + reach + 1.0))
    tabulated = np.convolve(noise_tail, track.shock_masses, "valid") + track.shock.cdf(-TABLE - 0.5)
    log_tail = interpolate.CubicSpline(np.arange(reach + 1), np.log(np.maximum(tabulated, FLOOR)))
    # The chance that shock plus noise exceeds each error in size. Far out, one of them does it.
    size = np.abs(np.nan_to_num(errors))
    tail, far = np.exp(log_tail(np.minimum(size, reach))), size > reach
    tail[far] = track.noise.cdf(-size[far]) + track.shock.cdf(-size[far])
    below = (masses * np.where(errors < 0, tail, 1 - tail)).sum(axis=1)
    above = (masses * np.where(errors < 0, 1 - tail, tail)).sum(axis=1)
    scores = np.sign(above - below) * ndtri(np.maximum(np.minimum(below, above), FLOOR))
    return np.where(np.isnan(errors[:, 0]), np.nan, scores)
