"""Adaptive Least Squares (McCulloch 2024)."""

from core.models.als.model import AdaptiveLeastSquares
from core.models.als.result import AlsResult
