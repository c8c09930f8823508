"""`muc` beside Chopin's `particles` library: `python -m benchmarks.particles_library`.

The library is optional. It pins NumPy below 2, but the parts used here run on ours, so install it
without its pins: `pip install --no-deps particles==0.4 joblib`.

Both run the same mixture Kalman filter on Shephard's quarterly sample, with 10,000 particles and
systematic resampling, on one core. The library runs the filter, and the model is written for it in
vectorised NumPy. Times are the best CPU times of seven turns. The likelihoods must agree.
"""

import math
import sys
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.particles import SHEPHARD, SIGMA2_PRIOR
from benchmarks.timing import Finding, report, speed_up
from core.filters.particles.draws import root_key
from core.filters.plain.weights import normal_logpdf
from core.models.muc import MartingaleUC

PARTICLES, RUNS = 10_000, 20
_Q_PRIOR = 0.3


def library_loglik(
    particles: Any, y: np.ndarray, theta_q: float, theta_sigma: float, seed: int
) -> float:
    rng, thetas = np.random.default_rng(seed), np.array([[theta_sigma], [theta_q]])

    class Muc(particles.FeynmanKac):
        """A particle is the level's mean and variance before y_t is seen, then σ² and q."""

        def M0(self, N: int) -> np.ndarray:
            sigma2, q = np.array([[SIGMA2_PRIOR], [_Q_PRIOR]]) * rng.chisquare(1, (2, N))
            return self.moved(np.full(N, y[0]), sigma2, sigma2, q)

        def M(self, t: int, xp: np.ndarray) -> np.ndarray:
            m, p, sigma2, q = xp.T
            gain = p / (p + sigma2)
            return self.moved(m + gain * (y[t] - m), gain * sigma2, sigma2, q)

        def moved(self, m: Any, p: Any, sigma2: Any, q: Any) -> np.ndarray:
            steps = np.exp(thetas * rng.standard_normal((2, len(m))))
            return np.array([m, p + sigma2 * q, sigma2 * steps[0], q * steps[1]]).T

        def logG(self, t: int, xp: np.ndarray, x: np.ndarray) -> np.ndarray:
            m, p, sigma2, _ = x.T
            return normal_logpdf(y[t + 1] - m, p + sigma2)

    run = particles.SMC(fk=Muc(len(y) - 1), N=PARTICLES, resampling="systematic", collect="off")
    run.run()
    return float(run.logLt)


def main() -> int:
    try:
        import particles
    except ImportError:
        print("Skipped; it needs: pip install --no-deps particles==0.4 joblib")
        return 0
    model = MartingaleUC()
    problem = model._problem(SHEPHARD, None, None)
    values, y = model._values(problem), problem.standard

    def ours(seed: int = 0) -> float:
        return problem.loglik(values, PARTICLES, root_key(seed))

    def theirs(seed: int = 0) -> float:
        standard = library_loglik(particles, y, values["theta_q"], values["theta_sigma"], seed)
        return standard - (len(y) - 1) * math.log(problem.scale.unit)

    what = f"muc filter, {PARTICLES:,} particles, times as fast as the particles library"
    speed = speed_up(what, ours, theirs, at_least=15, rounds=7)
    found = [[run(seed) for seed in range(RUNS)] for run in (ours, theirs)]
    gap = abs(stats.ttest_ind(*found, equal_var=False).statistic)
    detail = " against ".join(f"{np.mean(x):.2f} (sd {np.std(x, ddof=1):.2f})" for x in found)
    what = "standard errors between the two mean log likelihoods"
    return report(speed, Finding(what, gap, at_most=4, detail=detail))


if __name__ == "__main__":
    sys.exit(main())
