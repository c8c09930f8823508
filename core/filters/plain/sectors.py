"""The Gibbs sampler of Stock and Watson's (2016) multivariate trend, as the New York Fed runs it.

    y_it = a_it τ_t + τ_it + b_it ε_t + ε_it + θ_i1 ε_i,t-1 + θ_i2 ε_i,t-2 + θ_i3 ε_i,t-3

Trends τ are random walks whose steps have the variance σ²_t. Shocks ε are normal with the variance
σ²_t s²_t, where s is 1 with probability p and otherwise from 2 to 10. Loadings a and b are random
walks with steps of variance λ², and each log σ² is one with steps of variance γ².

There are N sectors; among N + 1 columns the last is the common one. One Kalman filter holds all
sectors, so a sweep costs N³ a period. The compiled sampler draws from the same posterior.
"""

from dataclasses import dataclass

import numpy as np

# Omori and others' (2007) mixture of normals for the log of a squared normal.
WEIGHTS = np.array([609, 4775, 13057, 20674, 22715, 18842, 12047, 5591, 1575, 115]) / 1e5
MEANS = np.array(
    [1.92677, 1.34744, 0.73504, 0.02266, -0.85173, -1.97278, -3.46788, -5.55246, -8.68384, -14.65]
)
VARIANCES = np.array(
    [0.11265, 0.17788, 0.26768, 0.40611, 0.62699, 0.98583, 1.57469, 2.54498, 4.16591, 7.33342]
)
SIZES = np.append(1, np.linspace(2, 10, 39))
SKIPPED = 4


@dataclass
class Draw:
    tau: np.ndarray  # (T, N + 1)
    eps: np.ndarray  # (T, N + 1)
    a: np.ndarray  # (T, N)
    b: np.ndarray  # (T, N)
    sigma2: np.ndarray  # (T, 2N + 2): of the trends' steps, then of the shocks
    s: np.ndarray  # (T, N + 1)
    theta: np.ndarray  # (N, 3)
    lambda2: np.ndarray  # (2N,): of a, then of b
    gamma2: np.ndarray  # (2N + 2,)
    p: np.ndarray  # (N + 1,)


def start(y: np.ndarray, rng: np.random.Generator) -> Draw:
    """For monthly rates `y` (T, N) in annualised percent."""
    T, N = y.shape
    a = np.tile(np.nanstd(y, axis=0) / 16, (T, 1))
    sigma2, zeros = np.tile(np.column_stack([a**2, np.ones(T)]), 2), np.zeros((T, N + 1))
    drifts = np.full(2 * N, 0.0625 / 720), np.full(2 * N + 2, 1 / 720)
    p = np.full(N + 1, 117.5 / 120)
    d = Draw(zeros, zeros, a, a, sigma2, zeros + 1, np.zeros((N, 3)), *drifts, p)
    draw_states(y, d, rng)
    return d


def sweep(y: np.ndarray, d: Draw, rng: np.random.Generator) -> None:
    T, N = y.shape
    draw_loadings(y, d, rng)
    d.lambda2 = draw_step_variance(np.hstack([d.a, d.b]), 12, 0.0625 / 720, rng)
    lags = draw_states(y, d, rng)

    for i in range(N):
        sd = np.sqrt(d.sigma2[SKIPPED:, N + 1 + i]) * d.s[SKIPPED:, i]
        X = lags[SKIPPED:, i] / sd[:, None]
        covariance = np.linalg.inv(X.T @ X + np.diag([1, 4, 9]) / 10)
        mean = covariance @ X.T @ (d.eps[SKIPPED:, i] / sd + X @ d.theta[i])
        theta = rng.multivariate_normal(mean, covariance)
        if np.abs(np.roots([1, *theta])).max() < 1:
            d.theta[i] = theta

    x = np.hstack([np.diff(d.tau, axis=0, prepend=0), d.eps / d.s])
    first_variance = np.tile([100.0] * N + [0.0], 2)
    d.sigma2 = draw_volatilities(x, d.sigma2, d.gamma2, first_variance, rng)
    d.gamma2 = draw_step_variance(np.log(d.sigma2), 60, 1 / 720, rng)

    prior = np.column_stack([d.p, np.tile((1 - d.p) / 39, (39, 1)).T])  # (N + 1, 40)
    logpdf = -0.5 * (d.eps**2 / d.sigma2[:, N + 1 :])[..., None] / SIZES**2 - np.log(SIZES)
    logpdf[:SKIPPED] = 0
    d.s = SIZES[choose(np.log(prior) + logpdf, rng)]
    outliers = (d.s[SKIPPED:] > 1).sum(axis=0)
    d.p = rng.beta(117.5 + T - SKIPPED - outliers, 2.5 + outliers)


def draw_states(y: np.ndarray, d: Draw, rng: np.random.Generator) -> np.ndarray:
    """τ and ε. It returns the three lags of each sector's shocks: (T, N, 3)."""
    T, N = y.shape
    own = np.tile(np.eye(N), (T, 1, 1))
    Z = np.concatenate([own, d.a[..., None], d.b[..., None]], axis=2)
    Q = np.column_stack([d.sigma2[:, : N + 1], d.sigma2[:, -1] * d.s[:, -1] ** 2])
    P = np.diag(Q[0] + np.append(np.full(N, 11), [0, 0]))
    states, shocks = with_noise(y, d, Z, np.diag([1] * (N + 1) + [0]), Q, P, rng)
    d.tau, d.eps = states[:, :-1], np.column_stack([shocks[..., 0], states[:, -1]])
    return shocks[..., 1:]


def draw_loadings(y: np.ndarray, d: Draw, rng: np.random.Generator) -> None:
    """a and b, given all trends and the common shock."""
    T, N = y.shape
    Z = np.concatenate([x[:, -1, None, None] * np.eye(N) for x in (d.tau, d.eps)], axis=2)
    P = np.diag([11.0] * N + [1.0] * N)
    P[N:, N:] += 10
    states, _ = with_noise(
        y - d.tau[:, :-1], d, Z, np.eye(2 * N), np.tile(d.lambda2, (T, 1)), P, rng
    )
    d.a, d.b = states[:, :N], states[:, N:]


def with_noise(
    y: np.ndarray,
    d: Draw,
    Z: np.ndarray,
    F: np.ndarray,
    Q: np.ndarray,
    P: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Draws K states (T, K), and with them each sector's shock and its lags (T, N, 4)."""
    (T, N), K = y.shape, len(F)
    noise = np.zeros((T, N, 4))
    noise[..., 0] = d.sigma2[:, N + 1 : -1] * d.s[:, :-1] ** 2
    moving_average = np.eye(N)[..., None] * np.column_stack([np.ones(N), d.theta])
    Z = np.concatenate([Z, np.tile(moving_average.reshape(N, -1), (T, 1, 1))], axis=2)
    whole_F, whole_P = np.zeros((2, K + 4 * N, K + 4 * N))
    whole_F[:K, :K], whole_F[K:, K:] = F, np.kron(np.eye(N), np.eye(4, k=-1))
    whole_P[:K, :K], whole_P[K:, K:] = P, np.diag((noise[0] + [0, 1, 1, 1]).ravel())
    x = simulation_smoother(y, Z, whole_F, np.hstack([Q, noise.reshape(T, -1)]), whole_P, rng)
    return x[:, :K], x[:, K:].reshape(T, N, 4)


def simulation_smoother(
    y: np.ndarray,
    Z: np.ndarray,
    F: np.ndarray,
    Q: np.ndarray,
    P1: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Durbin and Koopman's (2002) draw of x (T, K) given y (T, N), in the model

    y_t = Z_t x_t        x_t = F x_(t-1) + N(0, diag Q_t)        x_1 ~ N(0, P1)
    """
    T, K = Q.shape
    x = np.sqrt(Q) * rng.standard_normal((T, K))
    x[0] = np.linalg.cholesky(P1) @ rng.standard_normal(K)
    mean, P, filtered = np.zeros(K), P1, []
    for t in range(T):
        if t:
            x[t] += F @ x[t - 1]
            mean, P = F @ mean, F @ P @ F.T + np.diag(Q[t])
        seen = ~np.isnan(y[t])
        H = Z[t, seen]
        precision = np.linalg.inv(H @ P @ H.T + 1e-6 * np.eye(len(H)))
        error, gain = y[t, seen] - H @ (x[t] + mean), P @ H.T @ precision
        mean, P = mean + gain @ error, P - gain @ (H @ P)
        P = (P + P.T) / 2
        filtered.append((H, precision @ error, gain))
    r = np.zeros((T + 1, K))
    for t in reversed(range(T)):
        H, weighted_error, gain = filtered[t]
        later = F.T @ r[t + 1]
        r[t] = later + H.T @ (weighted_error - gain.T @ later)
    correction = P1 @ r[0]
    for t in range(T):
        if t:
            correction = F @ correction + Q[t] * r[t]
        x[t] += correction
    return x


def draw_volatilities(
    x: np.ndarray, sigma2: np.ndarray, gamma2: np.ndarray, P0: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """σ² (T, K), from log(x² + 0.001) = log σ² + log χ². `P0` (K,) is the variance of log σ²_0."""
    z = np.log(x**2 + 0.001)
    distance = (z - np.log(sigma2))[..., None] - MEANS
    k = choose(np.log(WEIGHTS) - 0.5 * (np.log(VARIANCES) + distance**2 / VARIANCES), rng)
    h, P = np.zeros(x.shape), np.zeros(x.shape)
    mean, variance = np.zeros(len(P0)), P0
    for t in range(len(x)):
        variance = variance + gamma2
        gain = variance / (variance + VARIANCES[k[t]]) * (t >= SKIPPED)
        h[t] = mean = mean + gain * (z[t] - MEANS[k[t]] - mean)
        P[t] = variance = variance * (1 - gain)
    h[-1] = rng.normal(h[-1], np.sqrt(P[-1]))
    for t in reversed(range(len(x) - 1)):
        gain = P[t] / (P[t] + gamma2)
        h[t] = rng.normal(h[t] + gain * (h[t + 1] - h[t]), np.sqrt(gain * gamma2))
    return np.exp(h)


def draw_step_variance(
    paths: np.ndarray, dof: int, scale: float, rng: np.random.Generator
) -> np.ndarray:
    """Of each column of `paths` (T, K), under a scaled inverse chi-square prior."""
    steps = np.diff(paths[SKIPPED:], axis=0)
    return (dof * scale + (steps**2).sum(axis=0)) / rng.chisquare(dof + len(steps), steps.shape[1])


def choose(log_odds: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random place along the last axis."""
    cumulative = np.exp(log_odds - log_odds.max(axis=-1, keepdims=True)).cumsum(axis=-1)
    point = cumulative[..., -1:] * rng.random((*cumulative.shape[:-1], 1))
    return (cumulative < point).sum(axis=-1)
