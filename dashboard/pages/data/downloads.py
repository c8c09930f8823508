"""Asking for a series by name, and the series that are at hand."""

from urllib.parse import urlencode

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component
from pydantic import validate_call

from core import periods
from core.data.catalogue import ENTRIES, MCCULLOCH, PHILADELPHIA, countries
from core.data.library import Library, Listed
from core.data.series_key import SeriesKey
from core.data.sources.philadelphia import WORKBOOKS
from core.data.staleness import staleness, survey_staleness
from core.data.update import SURVEY
from core.errors import InputError
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.framework.forms import attributes, card, field
from dashboard.inputs.finder import PageFinder
from dashboard.pages.data.publishers import terms_card

_NOT_YET = "Not downloaded yet"


def cards(backend: Backend) -> list[Component]:
    return [_asking_card(backend.library), _at_hand_card(backend), terms_card()]


def _link(label: str, page: str = "explore", **settings: str | None) -> Component:
    address = f"{page}?{urlencode(settings)}"
    return html.A(label, href=address, className="button", **attributes(data_page=page))


def _asking_card(library: Library) -> Component:
    key_help = "Optional, and needed for past dates. This tab keeps it; the server never does."
    if library.has_key:
        key_help = "The server has a key. One typed here is used instead, and is never stored."
    name = dcc.Input(id="fred-id", placeholder="Brazil, or PCEPI", maxLength=60, list="countries")
    day = dcc.Input(id="fred-as-of", placeholder="today, or 2023-12-22", maxLength=10)
    key = dcc.Input(id="fred-key", type="password", autoComplete="off", maxLength=64)
    fields = [
        field("Country or series id", name, "Any FRED id works too. No key is needed."),
        field("As known on", day),
        field("Your FRED API key", key, key_help),
    ]
    paper = _link(
        f"Reproduce {MCCULLOCH.title}",
        series=MCCULLOCH.id,
        as_of=MCCULLOCH.as_of,
        start=MCCULLOCH.start,
        end=MCCULLOCH.end,
    )
    opener = html.Button("Open the series", id="fred-open", type="button", className="primary")
    offline = "This server runs offline, so nothing is downloaded."
    return card(
        "From a publisher",
        *[html.P(offline, className="notice")] * library.offline,
        html.Div(fields, className="row"),
        html.Datalist([html.Option(value=country) for country in countries()], id="countries"),
        html.Div([opener, paper], className="actions"),
    )


def _at_hand_card(backend: Backend) -> Component:
    explanation = (
        "An update downloads the main US series, the survey and whatever you have downloaded "
        "before, saves them in the data folder, and says what is new and what was revised."
    )
    update = html.Button(
        "Update data", type="button", className="primary", **attributes(data_update="")
    )
    return card(
        "The catalogue and the data folder",
        html.Div([html.P(explanation, className="prose"), update], className="lead-in"),
        html.Div(_table(backend, None), id="catalogue", className="scroller", tabIndex=0),
        dcc.Store(id="data-changed"),
    )


def _table(backend: Backend, api_key: str | None) -> list[Component]:
    library = backend.library
    updatable = {*ENTRIES, *library.updatable()}

    def failure(*ids: str) -> str:
        errors = (backend.downloads.failure(SeriesKey(id), api_key) for id in ids)
        return next((f"The last download failed. {error}" for error in errors if error), "")

    rows = [
        _series_row(library, item, item.id in updatable, failure(item.id))
        for item in library.listing()
    ]
    rows.append(_survey_row(backend, failure(*WORKBOOKS)))
    header = html.Tr([html.Th(label) for label in ("Series", "Id", "Latest", "Source", "Actions")])
    table = html.Table([html.Thead(header), html.Tbody(rows)])
    problem = library.folder_problem()
    return [html.P(problem, className="notice", role="alert"), table] if problem else [table]


def _series_row(library: Library, item: Listed, updatable: bool, failure: str) -> Component:
    local = item.where != "not local"
    latest, stale, source = "–", None, _NOT_YET
    try:
        if local:
            series = library.load(item.id, download=False)
            latest, stale = periods.in_words(series.values.index[-1]), staleness(series)
            source = series.source
    except InputError as error:
        source, failure = "–", str(error)
    actions = []
    if item.kind in ("price", "other") and (local or not library.offline):
        actions.append(_link("Open", series=item.id))
    if updatable and not library.offline:
        actions.append(_download_button(item.id, local))
    return _row(item.title, item.id, latest, stale, source, failure, actions)


def _survey_row(backend: Backend, failure: str) -> Component:
    finder = PageFinder(Ask(backend))
    latest, stale, source = "–", None, _NOT_YET
    indexes = finder.survey_indexes()
    try:
        if indexes:
            table = finder.survey(indexes[0])
            latest, stale = periods.in_words(table.index[-1] + 1), survey_staleness(table)
            source = f"{PHILADELPHIA}, workbooks in the data folder"
    except InputError as error:
        source, failure = "–", str(error)
    actions = [_link("Open", "surveys", table=index) for index in indexes[:1]]
    if not backend.library.offline:
        actions.append(_download_button(SURVEY, bool(indexes)))
    title = "Survey of Professional Forecasters"
    return _row(title, SURVEY, latest, stale, source, failure, actions)


def _download_button(name: str, local: bool) -> Component:
    label = "Update" if local else "Download"
    named = attributes(aria_label=f"{label} {name}", data_update=name)
    return html.Button(label, type="button", **named)


def _row(
    title: str,
    id: str,
    latest: str,
    stale: str | None,
    source: str,
    failure: str,
    actions: list[Component],
) -> Component:
    return html.Tr(
        [
            html.Th([title, html.Strong(failure) if failure else None], scope="row"),
            html.Td(id),
            html.Td([latest, html.Strong("Out of date", title=stale) if stale else None]),
            html.Td(source, className="source"),
            html.Td(actions),
        ]
    )


def connect(app: Dash, backend: Backend) -> None:
    app.clientside_callback(
        ClientsideFunction("data", "keepKey"), Input("fred-key", "value"), prevent_initial_call=True
    )
    app.clientside_callback(
        ClientsideFunction("data", "openSeries"),
        Input("fred-open", "n_clicks"),
        Input("fred-id", "n_submit"),
        State("fred-id", "value"),
        State("fred-as-of", "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("catalogue", "children"),
        Input("data-changed", "data"),
        State("fred-key", "value"),
        prevent_initial_call=True,
    )
    @validate_call
    def list_again(_: float, key: str | None) -> list[Component]:
        return _table(backend, key)
