"""Errors and notes name the real cause, and a cure that is open to the user."""

import numpy as np
import pytest

import core
from core import InputError
from tests.simulated import drifting, series

Y = drifting()


@pytest.mark.parametrize(
    "model",
    [
        core.AdaptiveLeastSquares(),
        core.AdaptiveLeastSquaresSV(nsr=20, particles=200),
        core.Learning(),
        core.MarkovSwitching(2),
        core.MartingaleUC(particles=200),
        core.RobustLevel(5, 3, 1),
    ],
)
def test_a_real_rate_is_not_called_inflation(model):
    summary = model.fit((Y + 1.06 ** np.arange(120)).rename("real_rate")).summary()
    assert "Long-run real rate" in summary
    assert "inflation" not in summary


@pytest.mark.parametrize(
    ("fit", "words"),
    [
        (lambda: core.AdaptiveLeastSquares().fit(Y, exog=2 * Y), "made from the series itself"),
        (lambda: core.AdaptiveLeastSquares().fit(Y, exog=Y.to_numpy()), "which is monthly"),
        (lambda: core.MarkovSwitching(order=1).fit(series([1, 3] * 30)), "from its own past"),
        (
            lambda: core.MarkovSwitching(4, 4).fit(drifting(45, gaps=[10, 20])),
            "gaps leave 8 more without their lags.*at order 4",
        ),
    ],
)
def test_a_refusal_names_its_cause(fit, words):
    with pytest.raises(InputError, match=words):
        fit()


def test_a_bill_rate_that_ends_early_is_noted():
    notes = core.RealRate().fit(Y, bill_rate=Y.iloc[:-1] + 2).notes
    assert "Expected inflation is undefined for December 1969: there is no bill rate." in notes


def test_without_lags_the_cure_is_not_a_lower_order():
    notes = core.AdaptiveLeastSquares(order=0, nsr=1).fit(Y, exog=np.sin(Y)).notes
    assert any(note.endswith("Raise the NSR or drop regressors.") for note in notes)
