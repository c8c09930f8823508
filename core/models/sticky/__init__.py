"""Mertens and Nason's (2020) model of inflation and the sticky forecasts of professionals."""

from core.models.sticky.comparison import VariantComparison
from core.models.sticky.constant import ConstantStickiness
from core.models.sticky.economy import simulated_economy
from core.models.sticky.model import StickyInformation
from core.models.sticky.result import StickyResult
