"""Weighing and resampling M particles. Equation numbers are those of Shephard (2013)."""

import numpy as np


def normal_logpdf(error: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return -0.5 * (np.log(2 * np.pi * variance) + error * error / variance)


def normalise(log_weights: np.ndarray) -> tuple[float, np.ndarray]:
    """The log of the weights' sum, and the weights (M,) as shares of it: (55).

    If the weights summed to one before a period's log densities were added to their logs, then
    the first result is the log of that period's likelihood: (56).
    """
    peak = log_weights.max()
    weights = np.exp(log_weights - peak)
    total = weights.sum()
    weights *= 1 / total
    return peak + np.log(total), weights


def are_uneven(weights: np.ndarray) -> bool:
    """Whether the effective sample size, 1 / Σ w², is under half of the particles."""
    return bool(1 / (weights @ weights) < len(weights) / 2)


def resample(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each new particle's parent (M,), by systematic resampling: (54).

    The weights are laid end to end, and M evenly spaced points with one random offset fall on them.
    """
    M, ends = len(weights), np.cumsum(weights)
    points_passed = np.ceil(ends / ends[-1] * M - rng.random()).astype(int)
    return np.repeat(np.arange(M), np.diff(points_passed, prepend=0))
