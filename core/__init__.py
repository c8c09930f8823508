"""Estimation for Inflation Lab. The names below are the public interface; the rest is internal."""

from core.data.library import load
from core.data.series import PriceSeries
from core.errors import InputError
from core.models.als import AdaptiveLeastSquares

__all__ = ["AdaptiveLeastSquares", "InputError", "PriceSeries", "load"]
