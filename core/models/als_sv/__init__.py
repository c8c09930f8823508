"""Adaptive Least Squares with changing volatility and fat tails."""

from core.models.als_sv.model import AdaptiveLeastSquaresSV
from core.models.als_sv.result import AlsSvResult
