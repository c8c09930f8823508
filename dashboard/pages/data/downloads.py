"""FRED, and the series that are at hand."""

from urllib.parse import urlencode

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from pydantic import validate_call

from core import periods
from core.data.catalogue import FRED_KEY_URL, FRED_NOTICE, FRED_TERMS_URL, MCCULLOCH
from core.data.library import Library, Listed
from core.errors import InputError
from dashboard.framework.forms import attributes, card, field


def _explore_link(label: str, **settings: str) -> Component:
    address = f"explore?{urlencode(settings)}"
    return html.A(label, href=address, className="button", **attributes(data_page="explore"))


def cards(library: Library) -> list[Component]:
    key_help = "Optional, and needed for past dates. This tab keeps it; the server never does."
    if library.has_key:
        key_help = "The server has a key. One typed here is used instead, and is never stored."
    preset = {"series": MCCULLOCH.id, "as_of": MCCULLOCH.as_of}
    outside = attributes(target="_blank", rel="noopener noreferrer")
    offline = "This server runs offline, so nothing is downloaded."
    return [
        card(
            "FRED",
            *[html.P(offline, className="notice")] * library.offline,
            html.Div(
                [
                    field("Series id", dcc.Input(id="fred-id", placeholder="PCEPI", maxLength=60)),
                    field(
                        "As known on",
                        dcc.Input(
                            id="fred-as-of", placeholder="today, or 2023-12-22", maxLength=10
                        ),
                    ),
                    field(
                        "Your API key",
                        dcc.Input(id="fred-key", type="password", autoComplete="off", maxLength=64),
                        key_help,
                    ),
                ],
                className="row",
            ),
            html.Div(
                [
                    html.Button(
                        "Open the series", id="fred-open", type="button", className="primary"
                    ),
                    _explore_link(
                        f"Reproduce {MCCULLOCH.title}",
                        **preset,
                        start=MCCULLOCH.start,
                        end=MCCULLOCH.end,
                    ),
                ],
                className="actions",
            ),
            html.P(
                [
                    f"{FRED_NOTICE} ",
                    html.A("Terms of use", href=FRED_TERMS_URL, **outside),
                    " · ",
                    html.A("Get a key", href=FRED_KEY_URL, **outside),
                ],
                className="help",
            ),
        ),
        card(
            "The catalogue and the data folder",
            html.P(id="update-result", role="status"),
            html.Div(_table(library), id="catalogue", className="scroller", tabIndex=0),
        ),
    ]


def _table(library: Library) -> Component:
    header = html.Tr([html.Th(label) for label in ("Series", "Id", "Latest", "Source", "Actions")])
    return html.Table(
        [html.Thead(header), html.Tbody([_row(library, item) for item in library.listing()])]
    )


def _row(library: Library, item: Listed) -> Component:
    local = item.where != "not local"
    latest, source = "–", "Not downloaded yet"
    try:
        if local:
            series = library.load(item.id, download=False)
            latest, source = periods.in_words(series.values.index[-1]), series.source
    except InputError as error:
        source = str(error)
    actions: list[Component] = []
    if item.kind in ("price", "other") and (local or not library.offline):
        actions.append(_explore_link("Open", series=item.id))
    if not library.offline:
        label = "Update" if local else "Download"
        named = attributes(aria_label=f"{label} {item.id}")
        actions.append(
            html.Button(label, id={"type": "update", "id": item.id}, type="button", **named)
        )
    cells = [html.Td(item.id), html.Td(latest), html.Td(source, className="source")]
    return html.Tr([html.Th(item.title, scope="row"), *cells, html.Td(actions)])


def connect(app: Dash, library: Library) -> None:
    app.clientside_callback(
        ClientsideFunction("data", "keepKey"), Input("fred-key", "value"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("data", "openFred"),
        Input("fred-open", "n_clicks"),
        Input("fred-id", "n_submit"),
        State("fred-id", "value"),
        State("fred-as-of", "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("catalogue", "children"),
        Output("update-result", "children"),
        Output("update-result", "className"),
        Input({"type": "update", "id": ALL}, "n_clicks"),
        State("fred-key", "value"),
        running=[(Output("catalogue", "aria-busy"), "true", "false")],
        prevent_initial_call=True,
    )
    @validate_call
    def update(clicks: list[int | None], key: str | None) -> tuple[Component, str, str]:
        if not any(clicks):
            raise PreventUpdate
        try:
            series = library.update(ctx.triggered_id["id"], api_key=key)
        except InputError as error:
            return _table(library), str(error), "notice"
        latest = periods.in_words(series.values.index[-1])
        return _table(library), f"{series.title} now runs to {latest}.", "facts"
