"""Estimation for Inflation Lab. The names below are the public interface; the rest is internal."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from core.data.library import load as load
    from core.data.reader import read_table as read_table
    from core.data.real_rate import bundled_bill_rate as bundled_bill_rate
    from core.data.real_rate import ex_post_real_rate as ex_post_real_rate
    from core.data.series import PriceSeries as PriceSeries
    from core.data.surveys import read_survey_table as read_survey_table
    from core.data.surveys import survey_table as survey_table
    from core.data.vintages import read_vintages as read_vintages
    from core.errors import InputError as InputError
    from core.evaluation.outlook import outlook as outlook
    from core.evaluation.run import evaluate as evaluate
    from core.models.als import AdaptiveLeastSquares as AdaptiveLeastSquares
    from core.models.als_sv import AdaptiveLeastSquaresSV as AdaptiveLeastSquaresSV
    from core.models.learning import Learning as Learning
    from core.models.muc import MartingaleUC as MartingaleUC
    from core.models.muc import StockWatsonUC as StockWatsonUC
    from core.models.muc.comparison import compare_volatility_models as compare_volatility_models
    from core.models.real_rate import RealRate as RealRate
    from core.models.regimes import MarkovSwitching as MarkovSwitching
    from core.models.robust_level import RobustLevel as RobustLevel
    from core.models.state_space import StateSpace as StateSpace
    from core.models.state_space import extended_kalman_filter as extended_kalman_filter
    from core.models.state_space import fit_state_space as fit_state_space
    from core.models.state_space import grid_filter as grid_filter
    from core.models.sticky import ConstantStickiness as ConstantStickiness
    from core.models.sticky import StickyInformation as StickyInformation
    from core.models.sticky import simulated_economy as simulated_economy

# Each is imported at its first use, so that listing data does not wait for numba and SciPy.
_HOMES = {
    "load": "core.data.library",
    "PriceSeries": "core.data.series",
    "InputError": "core.errors",
    "evaluate": "core.evaluation.run",
    "outlook": "core.evaluation.outlook",
    "AdaptiveLeastSquares": "core.models.als",
    "MartingaleUC": "core.models.muc",
    "StockWatsonUC": "core.models.muc",
    "AdaptiveLeastSquaresSV": "core.models.als_sv",
    "Learning": "core.models.learning",
    "MarkovSwitching": "core.models.regimes",
    "RobustLevel": "core.models.robust_level",
    "RealRate": "core.models.real_rate",
    "bundled_bill_rate": "core.data.real_rate",
    "ex_post_real_rate": "core.data.real_rate",
    "StateSpace": "core.models.state_space",
    "fit_state_space": "core.models.state_space",
    "extended_kalman_filter": "core.models.state_space",
    "grid_filter": "core.models.state_space",
    "StickyInformation": "core.models.sticky",
    "read_table": "core.data.reader",
    "read_vintages": "core.data.vintages",
    "survey_table": "core.data.surveys",
    "read_survey_table": "core.data.surveys",
    "compare_volatility_models": "core.models.muc.comparison",
    "ConstantStickiness": "core.models.sticky",
    "simulated_economy": "core.models.sticky",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'core' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
