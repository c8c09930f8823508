"""The sticky-information filter in float64 NumPy: the compiled filter's peer and oracle.

It shares no code with `core`. Every operation runs over all particles at once, on contiguous
vectors; covariances keep one triangle, and zeros in the model's matrices cost nothing.
"""

import numpy as np
from scipy.special import logsumexp

Mean = dict[int, np.ndarray]
Covariance = dict[tuple[int, int], np.ndarray]
TREND, GAP, STICKY_TREND, STICKY_GAP, LAG = range(5)
TRIANGLE = [(i, j) for i in range(4) for j in range(i, 4)]


def log_mdd_increments(data: np.ndarray, variant: str, particles: int, seed: int) -> np.ndarray:
    """`data` has a row for each quarter: inflation and five forecasts."""
    rng = np.random.default_rng(seed)
    lam_drifts, theta_drifts = variant in ("m0", "m2"), variant in ("m2", "m3")
    zero = np.zeros(particles)
    theta = bounded(rng, zero, zero + 1, -1)
    lam = bounded(rng, zero + 0.5, zero + 1, 0) if lam_drifts else rng.random(particles)
    logs = np.log([[0.2], [0.4]]) - 5 + np.sqrt(10) * rng.standard_normal((2, particles))
    mean, cov = initial_moments(theta, lam, np.exp(logs[1]))
    walk_sums = np.array([[0.04], [0.04], [0.01], [0.01]]) + zero
    noise_sums, counts = np.full((6, particles), 1.8), np.full(6, 20.0)
    theta_stats, lam_stats = np.stack([zero, zero + 1]), np.ones((2, particles))
    log_weights = zero - np.log(particles)
    increments = np.empty(len(data))
    for t, row in enumerate(data):
        noise = noise_sums / np.stack([rng.chisquare(n, particles) for n in counts])
        if t and not theta_drifts:
            theta = constant_theta(rng, theta_stats[0], np.sqrt(theta_stats[1]))
        if t and not lam_drifts:
            lam = rng.beta(lam_stats[0], lam_stats[1], particles)
        with np.errstate(all="ignore"):
            ahead = predict(mean, cov, theta, lam, np.exp(logs), lag=False)
            guess = update(*ahead, row, theta, noise, density_only=True)
        first = np.nan_to_num(log_weights + guess, nan=-np.inf, neginf=-np.inf)
        increments[t] = logsumexp(first)
        kept = systematic(rng, np.exp(first - increments[t]))
        mean = {i: mean[i][kept] for i in range(4)}
        cov = {key: cov[key][kept] for key in TRIANGLE}
        guess, theta, lam, logs, noise, noise_sums, walk_sums = (
            x.take(kept, axis=-1) for x in (guess, theta, lam, logs, noise, noise_sums, walk_sums)
        )

        steps = np.sqrt(walk_sums[:2] / rng.chisquare(3 + t, (2, particles)))
        steps *= rng.standard_normal((2, particles))
        logs += steps
        walk_sums[:2] += steps * steps
        if lam_drifts:
            lam = drift(rng, lam, walk_sums[2], 3 + t, 0)
        else:
            lam_stats = lam_stats.take(kept, axis=1) + np.stack([lam, 1 - lam])
        if theta_drifts:
            theta = drift(rng, theta, walk_sums[3], 3 + t, -1)

        with np.errstate(all="ignore"):
            variances = np.exp(logs)
            mean, cov = predict(mean, cov, theta, lam, variances, lag=not theta_drifts)
            second = update(mean, cov, row, theta, noise) - guess
            state = draw(rng, mean, cov)
            for h in np.flatnonzero(np.isfinite(row)):
                fitted = state[2] + theta**h * state[3] if h else state[0] + state[1]
                noise_sums[h] += (row[h] - fitted) ** 2
                counts[h] += 1
            if not theta_drifts:
                centre, spread = theta_stats.take(kept, axis=1)
                x = state[LAG] / variances[1]
                theta_stats = np.stack([centre + spread * x * state[GAP], spread])
                theta_stats /= 1 + spread * x * state[LAG]
        second = np.nan_to_num(second, nan=-np.inf, neginf=-np.inf)
        total = logsumexp(second)
        increments[t] += total - np.log(particles)
        log_weights = second - total
    return increments


def initial_moments(
    theta: np.ndarray, lam: np.ndarray, variance: np.ndarray
) -> tuple[Mean, Covariance]:
    zero, new = np.zeros_like(theta), 1 - lam
    gap = variance / (1 - theta**2)
    cross = new * gap / (1 - lam * theta**2)
    sticky = (new**2 * gap + 2 * new * lam * theta**2 * cross) / (1 - (lam * theta) ** 2)
    cov = dict.fromkeys(TRIANGLE, zero)
    cov.update({(0, 0): zero + 1e4, (2, 2): zero + 1e4, (1, 1): gap, (1, 3): cross, (3, 3): sticky})
    return {0: zero + 2, 1: zero, 2: zero + 2, 3: zero}, cov


def predict(
    m: Mean, p: Covariance, theta: np.ndarray, lam: np.ndarray, variances: np.ndarray, lag: bool
) -> tuple[Mean, Covariance]:
    new, square = 1 - lam, theta * theta
    mean = {0: m[0], 1: theta * m[1], 2: new * m[0] + lam * m[2]}
    mean[3] = theta * (new * m[1] + lam * m[3])
    cov = {(0, 0): p[0, 0] + variances[0], (0, 1): theta * p[0, 1]}
    cov[1, 1] = square * p[1, 1] + variances[1]
    old = {(0, 2): p[0, 2], (0, 3): theta * p[0, 3], (1, 2): theta * p[1, 2]}
    old |= {(1, 3): square * p[1, 3], (2, 2): p[2, 2], (2, 3): theta * p[2, 3]}
    old[3, 3] = square * p[3, 3]
    for i, j in old:
        if i < 2:
            cov[i, j] = new * entry(cov, i, j - 2) + lam * old[i, j]
        else:
            cov[i, j] = new * cov[i - 2, j] + lam * (new * old[j - 2, i] + lam * old[i, j])
    if lag:
        mean[LAG] = m[1]
        cov |= {(0, 4): p[0, 1], (1, 4): theta * p[1, 1], (4, 4): p[1, 1]}
        cov[2, 4] = new * p[0, 1] + lam * p[1, 2]
        cov[3, 4] = theta * (new * p[1, 1] + lam * p[1, 3])
    return mean, cov


def entry(cov: Covariance, i: int, j: int) -> np.ndarray:
    return cov[min(i, j), max(i, j)]


def update(
    mean: Mean,
    cov: Covariance,
    row: np.ndarray,
    theta: np.ndarray,
    noise: np.ndarray,
    density_only: bool = False,
) -> np.ndarray:
    """Conditions on one value at a time, replacing entries; returns the log density."""
    determinant, squares, power = np.ones_like(theta), np.zeros_like(theta), np.ones_like(theta)
    tracked = [STICKY_TREND, STICKY_GAP] if density_only else list(mean)
    for h, value in enumerate(row):
        power = power * theta if h else power
        if np.isnan(value):
            continue
        a, b = (STICKY_TREND, STICKY_GAP) if h else (TREND, GAP)
        column = {i: entry(cov, i, a) + power * entry(cov, i, b) for i in {*tracked, a, b}}
        variance = column[a] + power * column[b] + noise[h]
        error = value - mean[a] - power * mean[b]
        inverse = 1 / variance
        determinant *= variance
        squares += error * error * inverse
        for i in tracked:
            gain = column[i] * inverse
            mean[i] = mean[i] + gain * error
            for j in tracked[tracked.index(i) :]:
                cov[i, j] = cov[i, j] - gain * column[j]
    return -0.5 * (np.isfinite(row).sum() * np.log(2 * np.pi) + np.log(determinant) + squares)


def draw(rng: np.random.Generator, mean: Mean, cov: Covariance) -> Mean:
    state, factor = dict(mean), dict(cov)
    for j, shock in enumerate(rng.standard_normal((len(mean), len(mean[0])))):
        pivot = factor[j, j]
        inverse = np.where(pivot > 1e-12 * cov[j, j], 1 / np.sqrt(pivot), 0)
        column = {i: factor[j, i] * inverse for i in range(j, len(mean))}
        for i in column:
            state[i] = state[i] + column[i] * shock
            for k in range(i, len(mean) if i > j else 0):
                factor[i, k] = factor[i, k] - column[i] * column[k]
    return state


def drift(
    rng: np.random.Generator, value: np.ndarray, sums: np.ndarray, count: int, low: float
) -> np.ndarray:
    moved = bounded(rng, value, np.sqrt(sums / rng.chisquare(count, len(value))), low)
    sums += (moved - value) ** 2
    return moved


def bounded(rng: np.random.Generator, centre: np.ndarray, sd: np.ndarray, low: float) -> np.ndarray:
    values = centre + sd * rng.standard_normal(len(centre))
    again = np.flatnonzero((values <= low) | (values >= 1))
    while len(again):
        values[again] = redrawn = centre[again] + sd[again] * rng.standard_normal(len(again))
        again = again[(redrawn <= low) | (redrawn >= 1)]
    return values


def constant_theta(rng: np.random.Generator, centre: np.ndarray, sd: np.ndarray) -> np.ndarray:
    far = ~(np.abs(centre) - 3 * sd < 1)
    return bounded(rng, np.where(far, np.sign(centre) * (1 - 1e-5), centre), sd * ~far, -1)


def systematic(rng: np.random.Generator, weights: np.ndarray) -> np.ndarray:
    total = np.cumsum(weights)
    edges = np.ceil(total / total[-1] * len(weights) - rng.random()).astype(int)
    return np.repeat(np.arange(len(weights)), np.diff(edges, prepend=0))
