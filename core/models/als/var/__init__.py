"""A vector autoregression by Adaptive Least Squares (McCulloch 2024, section VIII)."""

from core.models.als.var.model import AdaptiveVAR
from core.models.als.var.result import VarResult
