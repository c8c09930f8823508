"""The frame around every page, and opening a page from its link."""

import json
import uuid
from collections.abc import Callable, Mapping
from importlib import resources
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from core.data.catalogue import ENTRIES, NATIONAL_PRICES, countries
from core.data.countries import COUNTRIES, folded
from core.data.library import Library
from dashboard.framework.backend import Backend
from dashboard.framework.forms import attributes
from dashboard.framework.layout import section, side_panel
from dashboard.framework.page import Page
from dashboard.inputs.series_view import TRAVELLING
from dashboard.pages import PAGES, glossary

OPENING_PAGE = PAGES["explore"]


# By the user's question. Any other page comes last.
_GROUPS = {
    "Now": ("briefing", "sectors", "expectations"),
    "Models": ("explore", "volatility", "regimes", "learning", "surveys"),
    "Policy": ("policy", "real-rate"),
}


def _menu() -> dict[str, list[Page]]:
    others = dict(PAGES)
    groups = {g: [others.pop(n) for n in names if n in others] for g, names in _GROUPS.items()}
    return groups | {"More": list(others.values())}


def frame(link: Callable[[str], str]) -> Component:
    groups = [
        html.Div(
            [
                html.A(p.title, href=link(f"/{p.name}"), **attributes(data_page=p.name))
                for p in pages
            ],
            role="group",
            **attributes(aria_label=group),
        )
        for group, pages in _menu().items()
    ]
    tools = [
        html.Button("Update data", type="button", **attributes(data_update="")),
        html.Button("Export", id="export", type="button", **attributes(aria_haspopup="menu")),
        html.Button("Copy link", id="copy-link", type="button"),
        html.Button("◐", id="theme", type="button", **attributes(aria_label="Light or dark")),
    ]
    return html.Div(
        [
            html.A("Skip to the charts", href="#content", className="skip"),
            html.Header(
                [
                    html.Span("Inflation Lab", className="brand"),
                    html.Nav(groups, **attributes(aria_label="Pages")),
                    html.Div(tools, id="tools", className="tools"),
                ],
                className="masthead",
            ),
            html.Div(id="page"),
            _floating(),
            dcc.Store(id="route"),
        ]
    )


def open_page(name: str, settings: Mapping[str, str], backend: Backend) -> Component:
    """The page's layout, with what the browser needs to drive it. A bad link still opens."""
    page = PAGES.get(name, OPENING_PAGE)
    known = page.view.controls()
    settings = {
        key: text for key, text in settings.items() if key in known or key not in TRAVELLING
    }
    view, problems = page.view.read(settings)
    notices = [str(problem) for problem in problems[:3]]
    if notices:
        notices = ["Part of this link could not be read, so defaults stand in for it.", *notices]
    if name and name not in PAGES:
        notices = ["This link names a page that does not exist, so here is the first page."]
    if "series" in known and not view.settings()["series"]:
        view, _ = page.view.read(view.settings() | {"series": backend.library.default_id()})
        notices += filter(None, [backend.library.opening_problem])
    # A link can name a catalogued series by its country, or in lower case.
    chosen = view.settings().get("series", "")
    id = backend.library.id_of(chosen)
    aliases = {id: chosen} if id in ENTRIES else {}
    visit = uuid.uuid4().hex
    wiring = {
        "visit": visit,
        "page": page.name,
        "title": page.title,
        "settings": view.settings(),
        "defaults": page.view().settings(),
        "travelling": TRAVELLING,
        "controls": {key: control.wiring() for key, control in known.items()},
        "panels": [{"name": p.name, "slots": list(p.slots), "live": p.live} for p in page.panels],
        "series": _series_options(backend.library, aliases),
        "catalogued": [*ENTRIES, *aliases.values()],
    }
    side = side_panel(view)
    content = [
        html.H1(page.title, className="unseen"),
        html.P(" ".join(notices), className="notice", role="alert") if notices else None,
        html.Div(id="wanted", role="status"),
        page.body(backend) if page.body else None,
        *map(section, page.panels),
        _method_box(page),
        html.Span(id=f"end-{visit}"),
    ]
    return html.Div(
        [side, html.Main(content, id="content", tabIndex=-1)],
        className="page" if side else "page plain",
        key=visit,
        **attributes(data_wiring=json.dumps(wiring)),
    )


def method_text(page: Page) -> str:
    file = resources.files(__package__) / page.name.replace("-", "_") / "method.md"
    return file.read_text("utf-8") if file.is_file() else ""


def _floating() -> Component:
    progress = [
        html.Span(role="status"),
        html.Progress(**attributes(aria_label="Progress")),
        html.Button("Cancel", id="cancel", type="button"),
        html.Button("Run again", id="resume", type="button"),
    ]
    return html.Section(
        [
            html.P(id="problem", role="alert"),
            html.P(id="note", role="status"),
            html.Div(progress, id="progress", hidden=True),
            html.Button("Reset zoom", id="reset-zoom", type="button"),
        ],
        className="floating",
        **attributes(aria_label="Status", data_glossary=json.dumps(glossary.entries())),
    )


def _series_options(library: Library, aliases: Mapping[str, str]) -> list[dict[str, Any]]:
    """The catalogue and what is at hand, then the other countries."""
    absent = " (not on this computer)" if library.offline else " (download)"
    listed = {item.id: item for item in library.listing() if item.kind in ("price", "other")}
    titles = {id: item.title for id, item in listed.items()}
    titles |= {entry.id: entry.title for entry in NATIONAL_PRICES}
    names = {id: name for name, id in countries().items()}
    names |= {c.id: " ".join([folded(c.name), *c.other_names]) for c in COUNTRIES}
    return [
        {
            "value": aliases.get(id, id),
            "label": title,
            "search": f"{title} {id} {names.get(id, '')}",
            "absent": absent * (id not in listed or listed[id].where == "not local"),
        }
        for id, title in titles.items()
    ]


def _method_box(page: Page) -> Component | None:
    if not method_text(page):
        return None
    # Filled on opening, since typesetting the equations loads two megabytes of script.
    summary = html.Summary("Method", id={"type": "method-opener", "page": page.name})
    text = html.Div(id={"type": "method", "page": page.name})
    return html.Details([summary, text], className="method")
