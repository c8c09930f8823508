"""A trend, a passing gap and outliers: of the series itself, or of its core."""

from core.models.trend_gap.model import CoreTrend, TrendGap
from core.models.trend_gap.result import CoreTrendResult, TrendGapResult
