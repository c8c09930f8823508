"""How often the pass-through's 90% band covers a known one, and its test rejects a true zero.

Each simulated economy has 30 years of months, or 40 of quarters. The estimate goes the whole way
that a user's measure goes, so it works from our estimated surprises and not the true ones.
"""

import sys

import numpy as np

from benchmarks.timing import Finding, report
from tests.expecting import PATHS, coverage, fitted_pass_through

SIZES = {"monthly": {"n": 360, "freq": "M"}, "quarterly": {"n": 160, "freq": "Q"}}


def main(economies: int = 200) -> int:
    findings = []
    for frequency, sizes in SIZES.items():
        for path in PATHS:
            fits = [fitted_pass_through(path, seed, **sizes) for seed in range(economies)]
            covered = np.mean([coverage(fit, truth) for fit, truth in fits])
            rejected = np.mean([fit.global_test.pvalue < 0.05 for fit, _ in fits])
            what = f"Pass-through '{path}', {frequency}"
            bound = {"at_most": 0.1} if path == "zero" else {"at_least": 0.9}
            findings += [
                Finding(f"{what}: share of dates covered", float(covered), at_least=0.85),
                Finding(f"{what}: share rejected at 5%", float(rejected), **bound),  # type: ignore[arg-type]
            ]
    return report(*findings)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
