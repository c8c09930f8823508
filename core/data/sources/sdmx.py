"""The ECB, Eurostat, the IMF and the BIS, which all answer in SDMX's CSV format."""

import pandas as pd

from core.data.sources.service import Connection, NoSuchSeries, sdmx_observations


def ecb(connection: Connection, key: str) -> pd.Series:
    """`key` is as in M.U2.N.000000.4D0.INX. The older ICP dataset stopped in December 2025."""
    return connection.ask(
        f"HICP/{key}?format=csvdata&detail=dataonly",
        lambda reply: sdmx_observations(reply, KEY=f"HICP.{key}"),
    )


def eurostat(connection: Connection, key: str) -> pd.Series:
    """`key` is an item and a place, as in TOTAL.DE. prc_hicp_midx stopped in December 2025."""
    item, place = key.split(".")
    return connection.ask(
        f"prc_hicp_minr/M.I25.{key}?format=SDMX-CSV",
        lambda reply: sdmx_observations(reply, unit="I25", coicop18=item, geo=place),
    )


def imf(connection: Connection, key: str) -> pd.Series:
    """`key` is a country and a frequency, as in BRA.M. Without monthly data it tries quarterly."""
    country, frequency = key.split(".")
    try:
        values = connection.ask(
            f"IMF.STA/CPI/+/{country}.CPI._T.IX.{frequency}",
            lambda reply: sdmx_observations(reply, COUNTRY=country, TYPE_OF_TRANSFORMATION="IX"),
            headers={"Accept": "text/csv"},
        )
    except NoSuchSeries:
        values = pd.Series(dtype=float)
    return imf(connection, f"{country}.Q") if values.empty and frequency == "M" else values


def bis(connection: Connection, country: str) -> pd.Series:
    """`country` has two letters. Unit 628 is the index."""
    return connection.ask(
        f"BIS/WS_LONG_CPI/1.0/M.{country}.628?format=csv",
        lambda reply: sdmx_observations(reply, REF_AREA=country, UNIT_MEASURE="628"),
    )
