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
_BOARD = "Federal Reserve Board"
_EIA = "U.S. Energy Information Administration"
_CLEVELAND = "Federal Reserve Bank of Cleveland"


def _foreign(id: str, place: str, index: str, publisher: str) -> Entry:
    title = f"{place[0].upper()}{place[1:]}: {index}, not seasonally adjusted"
    return Entry(id, f"{place} {index}", title, publisher, united_states=False)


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
    Entry("DDURRG3M086SBEA", "durable goods PCE", "PCE: durable goods", _BEA),
    Entry("DNDGRG3M086SBEA", "nondurable goods PCE", "PCE: nondurable goods", _BEA),
    Entry("DSERRG3M086SBEA", "services PCE", "PCE: services", _BEA),
    Entry("GDPDEF", "GDP deflator", "GDP deflator", _BEA),
    Entry("OILPRICEX", "oil price", "Crude oil (WTI), dollars a barrel", _EIA),
    _foreign("CP0000EZ19M086NEST", "euro area", "HICP", "Eurostat"),
    _foreign("CP0000DEM086NEST", "Germany", "HICP", "Eurostat"),
    _foreign("CP0000FRM086NEST", "France", "HICP", "Eurostat"),
    _foreign("CP0000ITM086NEST", "Italy", "HICP", "Eurostat"),
    _foreign("GBRCPIALLMINMEI", "United Kingdom", "CPI", "OECD"),
    _foreign("CANCPIALLMINMEI", "Canada", "CPI", "OECD"),
)

RATES = (
    Entry("TB3MS", "bill rate", "3-month Treasury bill rate", _BOARD, "rate"),
    Entry("FEDFUNDS", "federal funds rate", "Federal funds rate", _BOARD, "rate"),
    Entry("GS10", "ten-year yield", "10-year Treasury yield", _BOARD, "rate"),
    Entry("UNRATE", "unemployment", "Unemployment rate", _BLS, "rate"),
)

EXPECTATIONS = (
    Entry(
        "EXPINF1YR", "Cleveland Fed, 1 year", "Cleveland Fed: CPI, next year", _CLEVELAND, "rate"
    ),
    Entry(
        "EXPINF10YR",
        "Cleveland Fed, 10 years",
        "Cleveland Fed: CPI, next 10 years",
        _CLEVELAND,
        "rate",
    ),
    Entry(
        "MICH",
        "Michigan survey",
        "Michigan survey: prices in general, next year",
        "University of Michigan, Surveys of Consumers",
        "rate",
    ),
    Entry(
        "T5YIFR",
        "five-year forward breakeven",
        "Breakeven: CPI, 5 to 10 years ahead",
        "Federal Reserve Bank of St. Louis",
        "rate",
    ),
)

ENTRIES = {entry.id: entry for entry in PRICES + RATES + EXPECTATIONS}


@dataclass(frozen=True)
class Preset:
    """The data behind a published result."""

    title: str
    id: str
    as_of: str
    start: str
    end: str


MCCULLOCH = Preset("McCulloch's Table 1", "PCEPI", "2023-12-22", "1959-06", "2023-11")

FRED_NOTICE = (
    "This product uses the FRED® API but is not endorsed or certified by the Federal Reserve "
    "Bank of St. Louis."
)
FRED_TERMS_URL = "https://fred.stlouisfed.org/docs/api/terms_of_use.html"
FRED_KEY_URL = "https://fred.stlouisfed.org/docs/api/api_key.html"
