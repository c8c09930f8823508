"""Where a series is looked for."""

from core.data.bundle import bundled_series
from core.data.series import PriceSeries
from core.errors import InputError, quoted


def load(id: str) -> PriceSeries:
    """A series by its FRED id."""
    if id not in bundled_series():
        raise InputError(f"The series {quoted(id)} is unknown.", "series")
    return bundled_series()[id]
