"""The particle learning filter of Mertens and Nason (2020), supplement S3.1 and S3.2.

Given the log variances of its two shocks, the stickiness λ and the persistence θ, the model is
linear: see `sticky_kalman`. Each of M particles draws paths for those four, runs a Kalman filter,
and keeps the statistics from which it redraws the static parameters every quarter. The steps are
numbered as in S3.1.2, and the priors are those of the paper's Tables 2 to 4.
"""

from dataclasses import dataclass

import numpy as np

from core.filters.plain import sticky_kalman as kalman
from core.filters.plain.sticky_kalman import GAP, LAST_GAP
from core.filters.plain.weights import normalise, resample


@dataclass
class Particles:
    """A variance is drawn as its sum of squares over a χ², whose degrees of freedom count them."""

    S: np.ndarray  # (r, M): the linear states' mean
    Sigma: np.ndarray  # (r, r, M): their covariance
    log_variances: np.ndarray  # (2, M): of the shocks to the trend and the gap
    lam: np.ndarray  # (M,)
    theta: np.ndarray  # (M,)
    step_squares: np.ndarray  # (4, M): for the random walks of the log variances, λ and θ
    noise_squares: np.ndarray  # (6, M): for the errors in inflation and the five forecasts
    lam_statistics: np.ndarray  # (2, M): a constant λ is Beta(α, β)
    theta_statistics: np.ndarray  # (2, M): a constant θ is N(m, V), truncated


def from_priors(
    lam_drifts: bool, theta_drifts: bool, M: int, rng: np.random.Generator
) -> Particles:
    """S3.1.1."""
    zeros, ones = np.zeros(M), np.ones(M)
    log_variances = rng.normal(np.log([[0.2], [0.4]]) - 5, np.sqrt(10), (2, M))
    lam = truncated_normal(ones / 2, ones, 0, rng) if lam_drifts else rng.random(M)
    theta = truncated_normal(zeros, ones, -1, rng)
    S, Sigma = kalman.start(lam, theta, np.exp(log_variances[GAP]), r=4 if theta_drifts else 5)
    squares = np.outer([0.04, 0.04, 0.01, 0.01], ones), np.full((6, M), 1.8)
    statistics = np.array([ones, ones]), np.array([zeros, ones])
    return Particles(S, Sigma, log_variances, lam, theta, *squares, *statistics)


# The priors' tails are so heavy that a few particles overflow. They get no weight.
@np.errstate(all="ignore")
def run_filter(
    Y: np.ndarray, lam_drifts: bool, theta_drifts: bool, M: int, rng: np.random.Generator
) -> np.ndarray:
    """The terms (T,) of the log marginal data density. `Y` is (T, 6)."""
    p = from_priors(lam_drifts, theta_drifts, M, rng)
    terms, log_W, noise_counts = np.zeros(len(Y)), np.full(M, -np.log(M)), np.full(6, 20)
    for t in range(len(Y)):
        # The supplement leaves this step unsaid; the authors' code takes it every quarter.
        noise = p.noise_squares / [rng.chisquare(count, M) for count in noise_counts]  # (6, M)
        if t > 0 and not lam_drifts:
            p.lam = rng.beta(*p.lam_statistics)
        if t > 0 and not theta_drifts:
            p.theta = draw_constant_theta(p.theta_statistics, rng)

        # 1. Resample by how well each particle would predict if its nonlinear states stood still.
        S, Sigma = p.S[:LAST_GAP].copy(), p.Sigma[:LAST_GAP, :LAST_GAP].copy()
        kalman.predict(S, Sigma, p.lam, p.theta, np.exp(p.log_variances))
        guess = np.fmax(kalman.update(S, Sigma, Y[t], p.theta, noise), -np.inf)  # (M,), never NaN
        first_stage, weights = normalise(log_W + guess)
        parents = resample(weights, rng)
        p = Particles(*(part.take(parents, axis=-1) for part in vars(p).values()))
        guess, noise = guess[parents], noise.take(parents, axis=-1)

        # 2. Move the nonlinear states, run the Kalman filter, and add to the statistics.
        propagate(p, lam_drifts, theta_drifts, 3 + t, rng)
        kalman.predict(p.S, p.Sigma, p.lam, p.theta, np.exp(p.log_variances))
        log_density = kalman.update(p.S, p.Sigma, Y[t], p.theta, noise)
        learn(p, Y[t], lam_drifts, theta_drifts, rng)
        noise_counts += ~np.isnan(Y[t])

        # 3 and 5. Correct the guess. The density of Y_t is the product of the two stages.
        log_w = np.fmax(log_density - guess, -np.inf)
        second_stage, _ = normalise(log_w)
        log_W = log_w - second_stage
        terms[t] = first_stage + second_stage - np.log(M)
    return terms


def propagate(
    p: Particles, lam_drifts: bool, theta_drifts: bool, count: int, rng: np.random.Generator
) -> None:
    """Step 2(a): the random walks (A.5), (A.8) and (A.17). Each squared step joins its sum."""

    def walk(row: int, old: np.ndarray, low: float | None = None) -> np.ndarray:
        M = len(old)
        sd = np.sqrt(p.step_squares[row] / rng.chisquare(count, M))
        if low is None:
            new = old + sd * rng.standard_normal(M)
        else:
            new = truncated_normal(old, sd, low, rng)
        p.step_squares[row] += (new - old) ** 2
        return new

    p.log_variances = np.array([walk(row, p.log_variances[row]) for row in range(2)])
    if lam_drifts:
        p.lam = walk(2, p.lam, low=0)
    if theta_drifts:
        p.theta = walk(3, p.theta, low=-1)


def learn(
    p: Particles, Y: np.ndarray, lam_drifts: bool, theta_drifts: bool, rng: np.random.Generator
) -> None:
    """Steps 2(d) to 2(f): draw the linear states, and treat them as data on the parameters."""
    S, theta_to = kalman.draw(p.S, p.Sigma, rng), kalman.powers(p.theta)
    for h in np.flatnonzero(~np.isnan(Y)).tolist():
        p.noise_squares[h] += (Y[h] - kalman.times_C(S, h, theta_to[h])) ** 2  # S3.1.4
    if not lam_drifts:
        p.lam_statistics += [p.lam, 1 - p.lam]  # S3.2
    if not theta_drifts:
        m, V = p.theta_statistics
        x, y = S[[LAST_GAP, GAP]] / np.exp(p.log_variances[GAP] / 2)  # (A.35)
        p.theta_statistics = np.array([m + V * x * y, V]) / (1 + V * x * x)  # (A.34)


def draw_constant_theta(statistics: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """As in the authors' code, a mean over three standard deviations outside goes to the edge."""
    m, V = statistics
    near = np.abs(m) - 3 * np.sqrt(V) < 1
    centre, sd = np.where(near, m, np.sign(m) * (1 - 1e-5)), np.where(near, np.sqrt(V), 0)
    return truncated_normal(centre, sd, -1, rng)


def truncated_normal(
    centre: np.ndarray, sd: np.ndarray, low: float, rng: np.random.Generator
) -> np.ndarray:
    """Draws (M,) between `low` and 1. Those that fall outside are drawn again."""
    values = centre + sd * rng.standard_normal(len(centre))
    outside = np.flatnonzero((values <= low) | (values >= 1))
    while len(outside):
        values[outside] = again = rng.normal(centre[outside], sd[outside])
        outside = outside[(again <= low) | (again >= 1)]
    return values
