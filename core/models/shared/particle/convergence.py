"""R-hat and effective sample size on split, rank-normalised chains (Vehtari and others 2021)."""

import math

import numpy as np
import pandas as pd
from scipy.special import ndtri


def r_hat(chains: np.ndarray) -> float:
    """For (chains, draws). Near 1 when the chains agree in both location and spread."""
    folded = np.abs(chains - np.median(chains))
    variances = [_variances(_scores(values)) for values in (chains, folded)]
    return max(math.sqrt(pooled / within) if within else math.inf for within, pooled in variances)


def effective_size(chains: np.ndarray) -> float:
    """For (chains, draws)."""
    scores = _scores(chains)
    within, pooled = _variances(scores)
    return geyer_size(scores, within, pooled) if within else 1.0


def geyer_size(halves: np.ndarray, within: float, pooled: float) -> float:
    """From autocorrelations summed in pairs while they fall: Geyer's initial monotone sequence."""
    count, length = halves.shape
    spectrum = np.abs(np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)) ** 2
    covariances = np.fft.irfft(spectrum).mean(axis=0)[:length] / (length - 1)
    correlations = 1 - (within - covariances) / pooled
    pairs = correlations[: length - length % 2].reshape(-1, 2).sum(axis=1)
    time = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    return float(count * length / max(time, 1.0))


def halves_of(chains: np.ndarray) -> np.ndarray:
    """(chains, draws, …) as twice as many chains of half the length, so that a drift shows."""
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, -half:]])


def _scores(chains: np.ndarray) -> np.ndarray:
    halves = halves_of(chains)
    ranks = pd.Series(halves.ravel()).rank().to_numpy()
    return ndtri((ranks - 3 / 8) / (len(ranks) + 1 / 4)).reshape(halves.shape)


def _variances(scores: np.ndarray) -> tuple[float, float]:
    within = float(scores.var(axis=1, ddof=1).mean()) if np.ptp(scores, axis=1).any() else 0.0
    return within, within * (1 - 1 / scores.shape[1]) + float(scores.mean(axis=1).var(ddof=1))
