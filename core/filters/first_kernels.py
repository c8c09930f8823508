"""The kernels behind the dashboard's first charts, in two parts for two processes to compile.

Nothing else is imported. The arguments have the types that an ALS fit gives them.
"""

import gc

import numpy as np


def compile_the_fit() -> None:
    """For a short-lived process."""
    gc.disable()
    from core.filters import als, identification
    from core.runtime.source_cache import is_kept_on_disk

    if not is_kept_on_disk(als.concentrated_loglik):
        return
    rows = np.column_stack([np.ones(5), np.arange(5.0) ** 2])
    identified = identification.identifying_periods(rows)
    als.concentrated_loglik(rows, identified, np.ones(1), 0)
    filtered = als.run_filter(rows, identified, 1.0)
    als.smooth(filtered.coefficients, filtered.covariance, np.ones(5))


def compile_the_futures() -> None:
    from core.filters import als_futures

    line, table, cube = np.ones(1), np.ones((1, 1)), np.ones((1, 1, 1))
    als_futures.add_shocks(cube, cube, cube)
    als_futures.run_forward(table, 0, cube, cube, line, 0, cube[None], table, 1.0, table)
