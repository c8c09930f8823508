"""Uploading or pasting a file, and correcting what the reader understood."""

from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from pydantic import validate_call

from core.data.expectations import HORIZONS
from core.data.library import Library
from core.data.reader import MAX_BYTES, UnitsInDoubt
from dashboard.framework.forms import attributes, card, field
from dashboard.inputs.series_view import UNITS
from dashboard.pages.data.reading import Reading, understand

_AUTOMATIC = {"": "Automatic"}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western",
    "cp1250": "Central European",
    "iso8859-2": "Central European (ISO)",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}
_CORRECTIONS = {
    "date_order": ("In 01/02/2024", {"day-first": "Day first", "month-first": "Month first"}),
    "decimal": ("Decimal mark", {".": "Point", ",": "Comma"}),
}
_CHOICES = ("column", "horizon", "units", *_CORRECTIONS, "encoding")
_UNUSED = {
    "series": ("horizon",),
    "components": ("column", "horizon"),
    "surveys": _CHOICES[1:],
    "expectations": ("units",),
}


def _radio(id: str, options: dict[str, str]) -> Component:
    choices: list[Any] = [{"label": label, "value": value} for value, label in options.items()]
    return dcc.RadioItems(choices, next(iter(options)), id=id, className="segments")


def _dropdown(id: str, options: dict[str, str]) -> Component:
    choices: list[Any] = [{"label": label, "value": value} for value, label in options.items()]
    return dcc.Dropdown(choices, "", id=id, clearable=False, searchable=False, maxHeight=360)


def cards() -> list[Component]:
    kinds = {"series": "A price series", "components": "Components", "surveys": "Survey forecasts"}
    holds = _radio("upload-holds", kinds | {"expectations": "Expectations"})
    weights = dcc.Upload(
        html.Button("Choose their weights, or drop them here", type="button"),
        id="upload-weights",
        className="drop",
    )
    about_weights = "Shares or spending under the same labels: for each period, each year, or once."
    drop = dcc.Upload(
        html.Button("Choose a file, or drop it here", type="button"),
        id="upload",
        multiple=True,
        className="drop",
    )
    limits = f"CSV, TSV, xls or xlsx, up to {MAX_BYTES >> 20} MB. Only your browser keeps it."
    paste = dcc.Textarea(id="upload-cells", placeholder="2024-01\t309.7\n2024-02\t311.0", rows=3)
    corrections = [
        field(
            "Series",
            dcc.Dropdown(id="upload-column", clearable=False, placeholder="Choose one"),
            id="field-column",
        ),
        field(
            "How far ahead it looks",
            _dropdown("upload-horizon", {"": "Choose one"} | HORIZONS),
            "Date each value by when it came out, not by the period that it is about.",
            id="field-horizon",
        ),
        field("The values are", _dropdown("upload-units", _AUTOMATIC | UNITS), id="field-units"),
        *(
            field(label, _radio(f"upload-{name}", _AUTOMATIC | options), id=f"field-{name}")
            for name, (label, options) in _CORRECTIONS.items()
        ),
        field(
            "Text encoding",
            _dropdown("upload-encoding", _AUTOMATIC | _ENCODINGS),
            id="field-encoding",
        ),
    ]
    adjust: list[Any] = [
        {"label": "Adjust it for seasonality, by earlier years' pattern", "value": "1"}
    ]
    return [
        card(
            "Your own file",
            field("The file holds", holds),
            field("Upload", drop, limits, **attributes(data_limit=str(MAX_BYTES))),
            field(
                "Weights",
                weights,
                about_weights,
                id="field-weights",
                hidden=True,
                **attributes(data_limit=str(MAX_BYTES)),
            ),
            field("Or paste cells from a spreadsheet", paste),
            html.Div(html.Button("Read the cells", id="upload-read", type="button")),
            html.Div(corrections, id="upload-corrections", hidden=True),
            width="narrow",
        ),
        card(
            "What was understood",
            html.Div(
                html.P("Nothing has been uploaded yet.", className="help"),
                id="upload-findings",
                role="status",
            ),
            html.Div(
                [
                    html.Div(
                        dcc.Checklist(adjust, [], id="upload-adjust", className="ticks"),
                        id="upload-seasonal",
                        className="control",
                        **attributes(aria_label="Seasonality"),
                        role="group",
                    ),
                    html.Button(
                        "Use this data", id="upload-use", type="button", className="primary"
                    ),
                    html.Div(className="as-read", **attributes(data_slot="preview")),
                ],
                id="upload-ready",
                hidden=True,
            ),
            html.Div(id="kept-uploads"),
            dcc.Store(id="upload-files"),
            dcc.Store(id="upload-weights-file"),
            dcc.Store(id="upload-offer"),
            width="wide",
        ),
    ]


def _question(doubt: UnitsInDoubt) -> list[Component]:
    answers = [
        html.Button(
            [html.Strong(UNITS[units]), html.Span(f"Inflation is {latest}")],
            id={"units": units},
            type="button",
        )
        for units, latest in doubt.choices.items()
    ]
    return [
        html.P(f"{doubt.cause} Which of these is right?", className="notice"),
        html.Div(answers, className="readings"),
    ]


def _findings(reading: Reading) -> list[Component]:
    if isinstance(reading.problem, UnitsInDoubt):
        return _question(reading.problem)
    if reading.problem is not None:
        return [html.P(str(reading.problem), className="notice")]
    return [
        html.P(reading.facts, className="facts"),
        *(html.P(caution, className="notice") for caution in reading.cautions),
        html.Ul([html.Li(note) for note in reading.notes], className="notes"),
    ]


def connect(app: Dash, library: Library) -> None:
    app.clientside_callback(
        ClientsideFunction("data", "collect"),
        Output("upload-files", "data"),
        Output("upload", "contents"),
        Input("upload", "contents"),
        Input("upload-read", "n_clicks"),
        State("upload", "filename"),
        State("upload-cells", "value"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("data", "collectWeights"),
        Output("upload-weights-file", "data"),
        Output("upload-weights", "contents"),
        Input("upload-weights", "contents"),
        State("upload-weights", "filename"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("data", "hidesWeights"),
        Output("field-weights", "hidden"),
        Input("upload-holds", "value"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("data", "settleUnits"),
        Input({"units": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("data", "preview"),
        Input("upload-offer", "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("data", "use"),
        Input("upload-use", "n_clicks"),
        State("upload-offer", "data"),
        State("upload-adjust", "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        output={
            "findings": Output("upload-findings", "children"),
            "offer": Output("upload-offer", "data"),
            "columns": Output("upload-column", "options"),
            "choices": {name: Output(f"upload-{name}", "value") for name in _CHOICES},
            "marks": {name: Output(f"field-{name}", "className") for name in _CHOICES},
            "hidden": [
                Output(f"upload-{part}", "hidden") for part in ("corrections", "ready", "seasonal")
            ],
        },
        inputs={
            "files": Input("upload-files", "data"),
            "weights": Input("upload-weights-file", "data"),
            "holds": Input("upload-holds", "value"),
            "choices": {name: Input(f"upload-{name}", "value") for name in _CHOICES},
        },
        running=[(Output("upload-use", "disabled"), True, False)],
        prevent_initial_call=True,
    )
    @validate_call
    def read(
        files: list[dict[str, str]] | None,
        weights: dict[str, str] | None,
        holds: str,
        choices: dict[str, Any],
    ) -> dict[str, Any]:
        if holds == "components" and weights and len(files or ()) < 2:
            files = [*(files or ()), weights | {"role": "weights"}]
        if not files:
            raise PreventUpdate
        if ctx.triggered_id == "upload-files":
            # Corrections made for the last file or series must not be applied to this one unseen.
            choices = dict.fromkeys(_CHOICES, "")
        elif ctx.triggered_id == "upload-column":
            choices["units"] = choices["horizon"] = ""
        reading = understand(files, holds, choices, library)
        at_fault = reading.problem and reading.problem.field
        offer = reading.offer()
        return {
            "findings": _findings(reading),
            "offer": offer
            and reading.chart
            and offer | {"chart": reading.chart.payload(), "seasonal": reading.seasonal},
            "columns": [
                {"label": label, "value": value} for value, label in reading.columns.items()
            ],
            "choices": {**choices, "column": reading.chosen},
            "marks": {
                name: "control field"
                + " at-fault" * (name == at_fault)
                + " unused" * (name in _UNUSED.get(holds, ()))
                for name in _CHOICES
            },
            "hidden": [False, offer is None, not reading.seasonal],
        }
