"""The 45 parts into which the CPI is cut, and the published aggregates that they add up to.

Codes and names are the BLS's. The cut follows the Cleveland Fed's for its median CPI, and the
grouping into sectors is ours.
"""

from typing import NamedTuple

ADJUSTED, UNADJUSTED = "CUSR0000", "CUUR0000"
HEADLINE, CORE = "SA0", "SA0L1E"
OWNERS_RENT, LEASES, CAR_RENTAL = "SEHC", "SETA03", "SETA04"
NATION = "0000"
_NEVER_ADJUSTED = ("SEHD", "SETF", "SEGC")


class Item(NamedTuple):
    code: str
    name: str
    sector: str
    area: str = NATION

    @property
    def unadjusted(self) -> str:
        return f"CUUR{self.area}{self.code}"

    @property
    def adjusted(self) -> str | None:
        """For a region this is the nation's series, since regions are published unadjusted."""
        return None if self.code in _NEVER_ADJUSTED else ADJUSTED + self.code


_SECTORS = {
    "Food at home": {
        "SAF111": "Cereals and bakery products",
        "SAF112": "Meats, poultry, fish and eggs",
        "SEFJ": "Dairy products",
        "SAF1131": "Fresh fruits and vegetables",
        "SEFM": "Processed fruits and vegetables",
        "SAF114": "Nonalcoholic beverages",
        "SAF115": "Other food at home",
    },
    "Food away from home": {"SEFV": "Food away from home"},
    "Motor fuel": {"SETB": "Motor fuel"},
    "Household energy": {"SEHE": "Fuel oil and other fuels", "SEHF": "Electricity and piped gas"},
    "Rent": {"SEHA": "Rent of primary residence"},
    "Owners' rent": {OWNERS_RENT: "Owners' rent"},
    "Lodging": {"SEHB": "Lodging away from home"},
    "Household goods and services": {
        "SEHD": "Household insurance",
        "SEHG": "Water, sewer and trash",
        "SAH3": "Furnishings and operations",
    },
    "Apparel": {
        "SAA1": "Men's and boys' apparel",
        "SAA2": "Women's and girls' apparel",
        "SEAF": "Infants' and toddlers' apparel",
        "SEAG": "Jewelry and watches",
        "SEAE": "Footwear",
    },
    "Vehicles": {
        "SETA01": "New vehicles",
        "SETA02": "Used cars and trucks",
        LEASES: "Leased cars and trucks",
        CAR_RENTAL: "Car and truck rental",
        "SETC": "Vehicle parts and equipment",
    },
    "Vehicle services": {
        "SETD": "Vehicle maintenance and repair",
        "SETE": "Vehicle insurance",
        "SETF": "Vehicle fees",
    },
    "Public transportation": {"SETG": "Public transportation"},
    "Medical goods": {"SAM1": "Medical care commodities"},
    "Medical services": {"SAM2": "Medical care services"},
    "Recreation": {"SAR": "Recreation"},
    "Education and communication": {"SAE1": "Education", "SAE2": "Communication"},
    "Alcohol and tobacco": {"SAF116": "Alcoholic beverages", "SEGA": "Tobacco"},
    "Personal goods and services": {
        "SEGB": "Personal care products",
        "SEGC": "Personal care services",
        "SEGD": "Other personal services",
        "SEGE": "Other personal goods",
    },
}
OUTSIDE_CORE = ("Food at home", "Food away from home", "Motor fuel", "Household energy")
# Owners' equivalent rent is a quarter of the basket. In one piece it would mostly be the median.
_REGIONS = {"0100": ", Northeast", "0200": ", Midwest", "0300": ", South", "0400": ", West"}

ITEMS = tuple(
    Item(code, name + region, sector, area)
    for sector, members in _SECTORS.items()
    for code, name in members.items()
    for area, region in (_REGIONS if code == OWNERS_RENT else {NATION: ""}).items()
)


def _codes(*sectors: str) -> set[str]:
    return {code for sector in sectors for code in _SECTORS[sector]}


def _aggregates() -> dict[str, set[str]]:
    everything = _codes(*_SECTORS)
    food, energy = _codes(*OUTSIDE_CORE[:2]), _codes(*OUTSIDE_CORE[2:])
    rents = _codes("Rent", "Owners' rent", "Lodging")
    shelter, medical = rents | {"SEHD"}, _codes("Medical goods", "Medical services")
    private_transport = _codes("Vehicles", "Vehicle services", "Motor fuel")
    return {
        HEADLINE: everything,
        CORE: everything - food - energy,
        "SA0L1": everything - food,
        "SA0LE": everything - energy,
        "SA0L2": everything - shelter,
        "SA0L5": everything - medical,
        "SA0L12": everything - food - shelter,
        "SA0L12E": everything - food - shelter - energy,
        "SA0L12E4": everything - food - shelter - energy - {"SETA02"},
        "SA0E": energy,
        "SACE": {"SEHE", "SETB"},
        "SAF": food | {"SAF116"},
        "SAF1": food,
        "SAF11": _codes("Food at home"),
        "SAF113": {"SAF1131", "SEFM"},
        "SAH": rents | _codes("Household energy", "Household goods and services"),
        "SAH1": shelter,
        "SAS2RS": rents,
        OWNERS_RENT: {OWNERS_RENT},
        "SAH2": _codes("Household energy") | {"SEHG"},
        "SAH21": _codes("Household energy"),
        "SAA": _codes("Apparel"),
        "SA311": _codes("Apparel") - {"SEAE"},
        "SAT": private_transport | {"SETG"},
        "SAT1": private_transport,
        "SETA": _codes("Vehicles") - {"SETC"},
        "SAS4": _codes("Vehicle services") | {LEASES, CAR_RENTAL, "SETG"},
        "SAM": medical,
        "SAE": _codes("Education and communication"),
        "SAG": _codes("Personal goods and services") | {"SEGA"},
        "SAG1": _codes("Personal goods and services"),
    }


AGGREGATES = {UNADJUSTED + code: members for code, members in _aggregates().items()}
"""The item codes within each unadjusted aggregate."""

KEPT_SERIES = tuple(
    dict.fromkeys(
        [kind + code for code in (HEADLINE, CORE, OWNERS_RENT) for kind in (ADJUSTED, UNADJUSTED)]
        + [id for item in ITEMS for id in (item.adjusted, item.unadjusted) if id]
    )
)
"""The other aggregates serve only to recover the weights."""
ALL_SERIES = tuple(dict.fromkeys([*KEPT_SERIES, *AGGREGATES]))
