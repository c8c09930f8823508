"""The extended Kalman filter (Hamilton 1994, section 5.2)."""

from collections.abc import Callable

import numpy as np

from core.filters import kalman

Linearisation = Callable[[np.ndarray, np.ndarray, int], tuple[np.ndarray, np.ndarray]]
"""From a state's mean, its standard deviations and the period to a value and its Jacobian."""


def run_filter(
    y: np.ndarray,
    transition: Linearisation,
    observation: Linearisation,
    state_roots: np.ndarray,
    noise_roots: np.ndarray,
    start: np.ndarray,
) -> kalman.Pass:
    """Each period is one step of the linear filter on (5.14) and (5.17).

    The roots have a row for each period; `start` is the table [mean | root] of the first state.
    """
    steps: list[kalman.Pass] = []
    state, r = start, len(start)
    unused = np.zeros((1, r)), np.zeros((1, r, r)), np.zeros((1, r, r))
    for t in range(len(y)):
        if t:
            mean, root = steps[-1].states[0, :, 0], steps[-1].states[0, :, 1:]
            ahead, slope = transition(mean, np.linalg.norm(root, axis=1), t)
            wide = np.hstack([slope @ root, state_roots[t]])
            state = np.column_stack([ahead, np.linalg.qr(wide.T).R.T])
        expected, slope = observation(state[:, 0], np.linalg.norm(state[:, 1:], axis=1), t)
        intercept = expected - slope @ state[:, 0]
        system = kalman.System(*unused, intercept[None], slope[None], noise_roots[t][None], state)
        steps.append(kalman.run_filter(system, y[t][None]))
    terms, predictions, states, links = (np.concatenate([s[i] for s in steps]) for i in range(4))
    return kalman.Pass(terms, predictions, states, links, 0)


def jacobian(
    function: Callable[[np.ndarray], np.ndarray], at: np.ndarray, spread: np.ndarray
) -> np.ndarray:
    """By central differences, with steps in proportion to each state's uncertainty."""
    steps = np.maximum(1e-4 * spread, 1e-8 * np.abs(at))
    steps[steps == 0] = 1e-8
    return np.column_stack([function(at + h) - function(at - h) for h in np.diag(steps)]) / (
        2 * steps
    )
