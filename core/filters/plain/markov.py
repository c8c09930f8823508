"""Hamilton's filter and Kim's smoother for changes in regime, from Hamilton (1994), section 4.

    y_t ~ N(means[s_t], variances[s_t])                     (4.23)
    Prob(s_(t+1) = j | s_t = i) = transition[i, j]          (4.2)

There are T periods and N regimes. ξ holds the probability of each regime, and the paper's F of
(4.3) is the transpose of `transition` (N, N).
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import norm


class Filtered(NamedTuple):
    terms: np.ndarray  # (T,)
    predicted: np.ndarray  # (T, N): ξ given the data before each period
    filtered: np.ndarray  # (T, N): ξ given the data up to it


def ergodic(transition: np.ndarray) -> np.ndarray:
    """The long-run probabilities π (N,), which solve π = Fπ (4.9) and sum to one (4.10)."""
    N = len(transition)
    equations = np.vstack([np.eye(N) - transition.T, np.ones(N)])  # (N + 1, N)
    return np.linalg.lstsq(equations, np.append(np.zeros(N), 1))[0]


def run_filter(
    y: np.ndarray, means: np.ndarray, variances: np.ndarray, transition: np.ndarray
) -> Filtered:
    """`y` is (T,); `means` and `variances` are (N,)."""
    T, N, F = len(y), len(means), transition.T
    eta = norm.pdf(y[:, None], means, np.sqrt(variances))  # (4.14), of shape (T, N)
    eta[np.isnan(y)] = 1  # A missing value favours no regime.
    terms, predicted, filtered = np.zeros(T), np.zeros((T, N)), np.zeros((T, N))
    for t in range(T):
        predicted[t] = F @ filtered[t - 1] if t > 0 else ergodic(transition)  # (4.19)
        joint = predicted[t] * eta[t]  # (4.15)
        terms[t] = np.log(joint.sum())  # (4.16)
        filtered[t] = joint / joint.sum()  # (4.17)
    return Filtered(terms, predicted, filtered)


def smooth(run: Filtered, transition: np.ndarray) -> np.ndarray:
    """ξ given all the data, of shape (T, N)."""
    xi = run.filtered.copy()
    for t in reversed(range(len(xi) - 1)):
        xi[t] *= transition @ (xi[t + 1] / run.predicted[t + 1])  # (4.32)
    return xi


def expected_moves(run: Filtered, smoothed: np.ndarray, transition: np.ndarray) -> np.ndarray:
    """How often regime i was followed by regime j, of shape (N, N): (4.31), summed over time."""
    return transition * (run.filtered[:-1].T @ (smoothed[1:] / run.predicted[1:]))
