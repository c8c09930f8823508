"""The series that the product knows by name. Ids are FRED's."""

from dataclasses import dataclass

from core.data.series import Units


@dataclass(frozen=True)
class Entry:
    id: str
    name: str
    """Fits into 'Long-run … inflation'."""
    title: str
    publisher: str
    units: Units = "index"
    united_states: bool = True
    target: float | None = None
    """The central bank's target, where this is the index that defines it."""


_BEA = "U.S. Bureau of Economic Analysis"
_BLS = "U.S. Bureau of Labor Statistics"

PRICES = (
    Entry("PCEPI", "PCE", "PCE price index", _BEA, target=2.0),
    Entry("PCEPILFE", "core PCE", "Core PCE (less food and energy)", _BEA, target=2.0),
    Entry("CPIAUCSL", "CPI", "CPI, all items", _BLS),
    Entry("CPILFESL", "core CPI", "Core CPI (less food and energy)", _BLS),
    Entry("CPIAUCNS", "unadjusted CPI", "CPI, not seasonally adjusted", _BLS),
    Entry("CPIUFDSL", "food CPI", "CPI: food", _BLS),
    Entry("CPIENGSL", "energy CPI", "CPI: energy", _BLS),
    Entry("CUSR0000SAH1", "shelter CPI", "CPI: shelter", _BLS),
    Entry("CUSR0000SASLE", "core services CPI", "CPI: core services", _BLS),
    Entry("CUSR0000SACL1E", "core goods CPI", "CPI: core goods", _BLS),
    Entry("GDPDEF", "GDP deflator", "GDP deflator", _BEA),
)

RATES = (
    Entry("TB3MS", "bill rate", "3-month Treasury bill rate", "Federal Reserve Board", "rate"),
    Entry("UNRATE", "unemployment", "Unemployment rate", _BLS, "rate"),
)

ENTRIES = {entry.id: entry for entry in PRICES + RATES}
