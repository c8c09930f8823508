"""Which services have each series, best first, and what each calls it."""

from typing import NamedTuple

from core.data.catalogue import SECTORS
from core.data.countries import COUNTRIES

FRED = "fred"


class Route(NamedTuple):
    service: str
    code: str


BEA_MONTHLY = {
    "PCEPI": "DPCERG",
    "PCEPILFE": "DPCCRG",
    "DDURRG3M086SBEA": "DDURRG",
    "DNDGRG3M086SBEA": "DNDGRG",
    "DSERRG3M086SBEA": "DSERRG",
} | {entry.id: entry.id for entry in SECTORS}
BEA_QUARTERLY = {"GDPDEF": "A191RD"}
BLS = {
    "CPIAUCSL": "CUSR0000SA0",
    "CPILFESL": "CUSR0000SA0L1E",
    "CPIAUCNS": "CUUR0000SA0",
    "CPIUFDSL": "CUSR0000SAF1",
    "CPIENGSL": "CUSR0000SA0E",
    "CUSR0000SAH1": "CUSR0000SAH1",
    "CUSR0000SASLE": "CUSR0000SASLE",
    "CUSR0000SACL1E": "CUSR0000SACL1E",
    "CPILFENS": "CUUR0000SA0L1E",
    "CPIUFDNS": "CUUR0000SAF1",
    "CPIENGNS": "CUUR0000SA0E",
    "CUUR0000SAH1": "CUUR0000SAH1",
    "CUUR0000SASLE": "CUUR0000SASLE",
    "CUUR0000SACL1E": "CUUR0000SACL1E",
    "UNRATE": "LNS14000000",
}
_CLEVELAND = {"EXPINF1YR": "1", "EXPINF10YR": "10"}
NEW_YORK = {"SCE1YR": "1", "SCE3YR": "3", "SCE5YR": "5"}
# Their long histories are quarterly, which the BIS would spread over months.
_QUARTERLY_COUNTRIES = ("AUS", "NZL")


def _routes() -> dict[str, list[Route]]:
    direct = {"bea": BEA_MONTHLY | BEA_QUARTERLY, "bls": BLS, "cleveland": _CLEVELAND}
    found = {
        id: [Route(service, code), Route(FRED, id)]
        for service, codes in direct.items()
        for id, code in codes.items()
    }
    found |= {entry.id: [Route("bea", entry.id)] for entry in SECTORS}
    found |= {id: [Route("newyork", years)] for id, years in NEW_YORK.items()}
    for place in ("DE", "FR", "IT"):
        id = f"CP0000{place}M086NEST"
        ecb = Route("ecb", f"M.{place}.N.000000.4D0.INX")
        found[id] = [Route("eurostat", f"TOTAL.{place}"), ecb, Route(FRED, id)]
    for country in COUNTRIES:
        found[country.id] = (
            [Route("imf", f"{country.alpha3}.Q")]
            if country.alpha3 in _QUARTERLY_COUNTRIES
            else [Route("imf", f"{country.alpha3}.M"), Route("bis", country.alpha2)]
        )
    return found | {
        "CP0000EZ19M086NEST": [Route("eurostat", "TOTAL.EA19"), Route(FRED, "CP0000EZ19M086NEST")],
        "HICP_EA": [Route("ecb", "M.U2.N.000000.4D0.INX"), Route("eurostat", "TOTAL.EA")],
        "HICP_EA_CORE": [
            Route("ecb", "M.U2.N.XEF000.4D0.INX"),
            Route("eurostat", "TOT_X_NRG_FOOD.EA"),
        ],
        "HICP_EA_SA": [Route("ecb", "M.U2.Y.000000.4F0.INX")],
        "HICP_EA_CORE_SA": [Route("ecb", "M.U2.Y.XEF000.4F0.INX")],
        # FRED-MD's name for the spliced price of West Texas Intermediate is not one of FRED's.
        "OILPRICEX": [Route(FRED, "WTISPLC")],
    }


_ROUTES = _routes()


def routes(id: str) -> list[Route]:
    """Any id that is not listed may be one of FRED's."""
    return _ROUTES.get(id) or [Route(FRED, id)]
