"""Stock and Watson's (2016) trend from sectors, as the New York Fed runs it."""

from core.models.sectors.model import SectorTrend
from core.models.sectors.result import SectorTrendResult
