"""The ex ante real interest rate (Hamilton 1994, section 3.5)."""

from core.models.real_rate.model import RealRate
from core.models.real_rate.result import RealRateResult
