"""The series that the product knows by name. Ids are FRED's, where it has the series."""

import difflib
from dataclasses import dataclass
from typing import Literal

from core.data.countries import COUNTRIES, folded

Units = Literal["index", "rate"]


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
    successor: str | None = None
    """The id to use instead, once this series has stopped."""


BEA = "U.S. Bureau of Economic Analysis"
BLS = "U.S. Bureau of Labor Statistics"
BOARD = "Federal Reserve Board"
EIA = "U.S. Energy Information Administration"
CLEVELAND = "Federal Reserve Bank of Cleveland"
PHILADELPHIA = "Federal Reserve Bank of Philadelphia"
NEW_YORK = "Survey of Consumer Expectations, © Federal Reserve Bank of New York"
ST_LOUIS = "Federal Reserve Bank of St. Louis"
ECB = "European Central Bank and Eurostat"
EUROSTAT = "Eurostat"
NATIONAL_OFFICE = "The national statistics office"


def _foreign(id: str, place: str, index: str, publisher: str, *, adjusted: bool = False) -> Entry:
    title = f"{place[0].upper()}{place[1:]}: {index}, {'not ' * (not adjusted)}seasonally adjusted"
    return Entry(id, f"{place} {index}", title, publisher, united_states=False)


def _stopped(id: str, place: str, successor: str) -> Entry:
    title = f"{place}: the OECD's CPI to 2025, not seasonally adjusted"
    return Entry(id, f"{place} CPI", title, "OECD", united_states=False, successor=successor)


_NATIONAL = {c.id: _foreign(c.id, c.name, "CPI", NATIONAL_OFFICE) for c in COUNTRIES}


PRICES = (
    Entry("PCEPI", "PCE", "PCE price index", BEA, target=2.0),
    Entry("PCEPILFE", "core PCE", "Core PCE (less food and energy)", BEA, target=2.0),
    Entry("CPIAUCSL", "CPI", "CPI, all items", BLS),
    Entry("CPILFESL", "core CPI", "Core CPI (less food and energy)", BLS),
    Entry("CPIAUCNS", "unadjusted CPI", "CPI, not seasonally adjusted", BLS),
    Entry("CPIUFDSL", "food CPI", "CPI: food", BLS),
    Entry("CPIENGSL", "energy CPI", "CPI: energy", BLS),
    Entry("CUSR0000SAH1", "shelter CPI", "CPI: shelter", BLS),
    Entry("CUSR0000SASLE", "core services CPI", "CPI: core services", BLS),
    Entry("CUSR0000SACL1E", "core goods CPI", "CPI: core goods", BLS),
    Entry("DDURRG3M086SBEA", "durable goods PCE", "PCE: durable goods", BEA),
    Entry("DNDGRG3M086SBEA", "nondurable goods PCE", "PCE: nondurable goods", BEA),
    Entry("DSERRG3M086SBEA", "services PCE", "PCE: services", BEA),
    Entry("GDPDEF", "GDP deflator", "GDP deflator", BEA),
    Entry("OILPRICEX", "oil price", "Crude oil (WTI), dollars a barrel", EIA),
    _foreign("HICP_EA", "euro area", "HICP", EUROSTAT),
    _foreign("HICP_EA_SA", "euro area", "HICP", ECB, adjusted=True),
    _foreign("HICP_EA_CORE", "euro area", "core HICP", EUROSTAT),
    _foreign("HICP_EA_CORE_SA", "euro area", "core HICP", ECB, adjusted=True),
    Entry(
        "CP0000EZ19M086NEST",
        "euro area HICP",
        "Euro area of 19 countries: HICP, not seasonally adjusted",
        EUROSTAT,
        united_states=False,
    ),
    _foreign("CP0000DEM086NEST", "Germany", "HICP", EUROSTAT),
    _foreign("CP0000FRM086NEST", "France", "HICP", EUROSTAT),
    _foreign("CP0000ITM086NEST", "Italy", "HICP", EUROSTAT),
    _NATIONAL["CPI_GBR"],
    _NATIONAL["CPI_CAN"],
    _stopped("GBRCPIALLMINMEI", "United Kingdom", "CPI_GBR"),
    _stopped("CANCPIALLMINMEI", "Canada", "CPI_CAN"),
)

RATES = (
    Entry("TB3MS", "bill rate", "3-month Treasury bill rate", BOARD, "rate"),
    Entry("FEDFUNDS", "federal funds rate", "Federal funds rate", BOARD, "rate"),
    Entry("GS10", "ten-year yield", "10-year Treasury yield", BOARD, "rate"),
    Entry("UNRATE", "unemployment", "Unemployment rate", BLS, "rate"),
)

EXPECTATIONS = (
    Entry("EXPINF1YR", "Cleveland Fed, 1 year", "Cleveland Fed: CPI, next year", CLEVELAND, "rate"),
    Entry(
        "EXPINF10YR",
        "Cleveland Fed, 10 years",
        "Cleveland Fed: CPI, next 10 years",
        CLEVELAND,
        "rate",
    ),
    Entry(
        "MICH",
        "Michigan survey",
        "Michigan survey: prices in general, next year",
        "University of Michigan, Surveys of Consumers",
        "rate",
    ),
    *(
        Entry(id, "New York Fed survey", f"New York Fed survey: prices, {when}", NEW_YORK, "rate")
        for id, when in (
            ("SCE1YR", "next year"),
            ("SCE3YR", "2 to 3 years ahead"),
            ("SCE5YR", "4 to 5 years ahead"),
        )
    ),
    *(
        Entry(id, f"{name} breakeven", f"Breakeven: CPI, {when}", ST_LOUIS, "rate")
        for id, name, when in (
            ("T5YIE", "five-year", "next 5 years"),
            ("T10YIE", "ten-year", "next 10 years"),
            ("T5YIFR", "five-year forward", "5 to 10 years ahead"),
        )
    ),
)

PCE_SECTORS = {
    "MOT": "motor vehicles and parts",
    "FDH": "furnishings and household equipment",
    "REQ": "recreational goods and vehicles",
    "ODG": "other durable goods",
    "FXA": "food and beverages at home",
    "CLO": "clothing and footwear",
    "GOE": "gasoline and other energy goods",
    "ONG": "other nondurable goods",
    "HUT": "housing and utilities",
    "ELG": "electricity and gas",  # A part of housing and utilities.
    "HLC": "health care",
    "TRS": "transportation services",
    "RCA": "recreation services",
    "FSA": "food services and accommodation",
    "IFS": "financial services and insurance",
    "OTS": "other services",
    "NPI": "nonprofit institutions",
}

# FRED lacks the monthly sectors, so their ids are BEA's codes.
SECTORS = tuple(
    Entry(f"D{code}{suffix}", f"{sector} {measure}", f"PCE {measure}: {sector}", BEA)
    for suffix, measure in (("RG", "prices"), ("RC", "spending"))
    for code, sector in PCE_SECTORS.items()
)

# The BLS takes its changes on the year from the index before seasonal adjustment.
UNADJUSTED = {
    "CPIAUCSL": "CPIAUCNS",
    "CPILFESL": "CPILFENS",
    "CPIUFDSL": "CPIUFDNS",
    "CPIENGSL": "CPIENGNS",
    "CUSR0000SAH1": "CUUR0000SAH1",
    "CUSR0000SASLE": "CUUR0000SASLE",
    "CUSR0000SACL1E": "CUUR0000SACL1E",
}
UNADJUSTED_PARTS = tuple(
    Entry(UNADJUSTED[e.id], f"unadjusted {e.name}", f"{e.title}, not seasonally adjusted", BLS)
    for e in PRICES
    if e.id in UNADJUSTED and e.id != "CPIAUCSL"
)

NATIONAL_PRICES = tuple(_NATIONAL.values())

ENTRIES = {
    e.id: e for e in PRICES + RATES + EXPECTATIONS + SECTORS + NATIONAL_PRICES + UNADJUSTED_PARTS
}

USUAL_IDS = ("PCEPI", "PCEPILFE", "CPIAUCSL", "CPILFESL", "GDPDEF", "TB3MS")


def title_of(id: str) -> str:
    return ENTRIES[id].title if id in ENTRIES else id


def countries() -> dict[str, str]:
    """The id of each country's consumer prices, by its name, in alphabetical order."""
    ids = {country.name: country.id for country in COUNTRIES}
    ids |= {"United States": "CPIAUCSL", "Euro area": "HICP_EA"}
    return {name: ids[name] for name in sorted(ids, key=folded)}


_PLACES = (
    {folded(name): id for name, id in countries().items()}
    | {folded(name): country.id for country in COUNTRIES for name in country.other_names}
    | {"us": "CPIAUCSL", "usa": "CPIAUCSL", "eurozone": "HICP_EA"}
)


def id_of_country(name: str) -> str | None:
    return _PLACES.get(folded(name))


def country_hint(unknown: str) -> str:
    """To append to a refusal, if a country's name may have been misspelt."""
    names = {folded(name): name for name in countries()}
    close = difflib.get_close_matches(folded(unknown), names, 1, 0.8)
    return f" Did you mean {names[close[0]]}?" if close else ""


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
