"""Who the downloads come from, and on what terms."""

from dash import html
from dash.development.base_component import Component

from core.data.catalogue import FRED_KEY_URL, FRED_NOTICE, FRED_TERMS_URL
from dashboard.framework.forms import attributes, card

_PUBLISHERS = (
    ("Bureau of Economic Analysis", "PCE prices and sectors, the GDP deflator", "Public domain."),
    (
        "Bureau of Labor Statistics",
        "The CPI and its parts, unemployment",
        "Public domain. Cite the date of retrieval. BLS does not vouch for data or analyses once "
        "they have left its site.",
    ),
    (
        "Philadelphia Fed",
        "The Survey of Professional Forecasters, real-time GDP prices",
        "For information, education and research only.",
    ),
    (
        "Cleveland Fed",
        "Expected inflation",
        "Cite doi 10.26509/frbc-infexp. Accounts of its licence differ: CC BY-SA 4.0, or "
        "non-commercial use only.",
    ),
    (
        "New York Fed",
        "The Survey of Consumer Expectations",
        "Free reuse, with the attribution and disclaimer in its workbook's License sheet. The Bank "
        "disclaims any responsibility for this analysis of its data.",
    ),
    ("European Central Bank", "The euro area's HICP", "Free reuse, credited and unaltered."),
    ("Eurostat", "The HICP", "Reuse with credit, stating any changes."),
    (
        "International Monetary Fund",
        "Other countries' CPI",
        "Reuse with credit, stating any changes. Commercial reuse and automated bulk download "
        "need permission.",
    ),
    (
        "Bank for International Settlements",
        "Other countries' CPI, if the IMF fails",
        "Free with credit, if you do not charge for it.",
    ),
    (
        "FRED",
        "Interest rates, past vintages, any other id, and a fallback for most US series",
        "Some series are their publisher's copyright.",
    ),
)


def terms_card() -> Component:
    header = html.Tr([html.Th(label) for label in ("Publisher", "Serves", "Terms, in brief")])
    rows = [
        html.Tr([html.Th(name, scope="row"), *map(html.Td, rest)]) for name, *rest in _PUBLISHERS
    ]
    outside = attributes(target="_blank", rel="noopener noreferrer")
    caution = (
        "Read a publisher's own terms before you pass its data on. Downloads have been tested only "
        "against stand-ins, so check your first one against the publisher's release."
    )
    return card(
        "The publishers and their terms",
        html.P(caution, className="prose"),
        html.Div(
            html.Table([html.Thead(header), html.Tbody(rows)]),
            id="publishers",
            className="scroller",
            tabIndex=0,
        ),
        html.P(
            [
                f"{FRED_NOTICE} ",
                html.A("FRED's terms of use", href=FRED_TERMS_URL, **outside),
                " · ",
                html.A("Get a FRED key", href=FRED_KEY_URL, **outside),
            ],
            className="help",
        ),
    )
