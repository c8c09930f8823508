"""Each particle's Kalman filter in Mertens and Nason (2020), supplement S1 and S3.1.3.

    S_t = A_t S_(t-1) + B_t W_t        S = (τ, ε, Fτ, Fε)                             (A.22)
    Y_t = C_t S_t + D U_t              Y = (inflation, forecasts 1 to 5 quarters on)   (A.15)

τ is the trend, ε the gap, and F marks the forecasters' average view of each. To learn a constant
θ, last quarter's gap is a fifth state. With r states and M particles, the mean S is (r, M), its
covariance Σ is (r, r, M), and λ and θ are (M,). A and C are mostly zeros, so they are functions.
"""

import numpy as np

from core.filters.plain.weights import normal_logpdf

TREND, GAP, STICKY_TREND, STICKY_GAP, LAST_GAP = range(5)
_PAIRS = (TREND, STICKY_TREND), (GAP, STICKY_GAP)


def apply_A(S: np.ndarray, lam: np.ndarray, theta: np.ndarray) -> None:
    """Replace S by A S. The gaps decay, and forecasters keep a share λ of their error: (A.21)."""
    S[LAST_GAP:] = S[GAP]
    S[GAP] *= theta
    S[STICKY_GAP] *= theta
    for true, sticky in _PAIRS:
        S[sticky] -= S[true]
        S[sticky] *= lam
        S[sticky] += S[true]


def times_C(S: np.ndarray, h: int, theta_to_h: np.ndarray) -> np.ndarray:
    """Row h of C S: inflation if h is 0, and otherwise the forecast h quarters on, (A.20)."""
    return S[STICKY_TREND] + theta_to_h * S[STICKY_GAP] if h > 0 else S[TREND] + S[GAP]


def powers(theta: np.ndarray) -> np.ndarray:
    """θ^h for h from 0 to 5, of shape (6, M)."""
    squared = theta * theta
    return np.array(
        [np.ones_like(theta), theta, squared, squared * theta, squared**2, squared**2 * theta]
    )


def start(
    lam: np.ndarray, theta: np.ndarray, gap_variance: np.ndarray, r: int
) -> tuple[np.ndarray, np.ndarray]:
    """S and Σ before the first quarter: vague trends and stationary gaps (the paper's Table 4)."""
    S, Sigma = np.zeros((r, len(lam))), np.zeros((r, r, len(lam)))
    for trend in (TREND, STICKY_TREND):
        S[trend], Sigma[trend, trend] = 2, 100**2
    gap = gap_variance / (1 - theta**2)
    cross = (1 - lam) * gap / (1 - lam * theta**2)
    sticky = (1 - lam) * ((1 - lam) * gap + 2 * lam * theta**2 * cross) / (1 - (lam * theta) ** 2)
    Sigma[GAP, GAP], Sigma[STICKY_GAP, STICKY_GAP] = gap, sticky
    Sigma[GAP, STICKY_GAP] = Sigma[STICKY_GAP, GAP] = cross
    return S, Sigma


def predict(
    S: np.ndarray, Sigma: np.ndarray, lam: np.ndarray, theta: np.ndarray, variances: np.ndarray
) -> None:
    """Move S and Σ a quarter on, in place. The shocks to trend and gap have `variances` (2, M)."""
    apply_A(S, lam, theta)  # (A.32)
    apply_A(Sigma, lam, theta)  # (A.33): A Σ,
    apply_A(Sigma.swapaxes(0, 1), lam, theta)  # times A',
    for true, sticky in _PAIRS:  # plus B B'
        noticed = (1 - lam) * variances[true]
        Sigma[true, true] += variances[true]
        Sigma[true, sticky] += noticed
        Sigma[sticky, true] += noticed
        Sigma[sticky, sticky] += (1 - lam) * noticed


def update(
    S: np.ndarray, Sigma: np.ndarray, Y: np.ndarray, theta: np.ndarray, noise: np.ndarray
) -> np.ndarray:
    """Condition S and Σ on `Y` (6,), in place, and return its log density ℓ (M,).

    The errors are independent, with the variances `noise` (6, M), so the values can be taken one
    at a time. As printed, S3.1.3 applies A a second time and leaves 2π out of ℓ.
    """
    log_density, theta_to = np.zeros(len(theta)), powers(theta)
    for h in np.flatnonzero(~np.isnan(Y)).tolist():
        covariance = times_C(Sigma, h, theta_to[h])  # (r, M): of the states with this value
        Omega = times_C(covariance, h, theta_to[h]) + noise[h]
        error = Y[h] - times_C(S, h, theta_to[h])
        log_density += normal_logpdf(error, Omega)
        K = covariance / Omega  # (r, M)
        S += K * error
        for i in range(len(S)):
            Sigma[i, i:] -= K[i] * covariance[i:]
            Sigma[i + 1 :, i] = Sigma[i, i + 1 :]
    return log_density


def draw(S: np.ndarray, Sigma: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A draw (r, M) from N(S, Σ), one state at a time, since Σ may be singular."""
    drawn, left = S.copy(), Sigma.copy()
    for i in range(len(S)):
        uncertain = left[i, i] > 1e-12 * Sigma[i, i]
        root = left[i, i:] / np.sqrt(np.where(uncertain, left[i, i], np.inf))  # (r - i, M)
        drawn[i:] += root * rng.standard_normal(S.shape[1])
        for j in range(i + 1, len(S)):
            left[j, j:] -= root[j - i] * root[j - i :]
    return drawn
