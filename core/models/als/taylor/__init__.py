"""A policy rule that drifts, on the expectations of its time (McCulloch 2024, section VIII)."""

from core.models.als.taylor.model import TaylorRule
from core.models.als.taylor.result import TaylorResult
