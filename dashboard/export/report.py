"""A page, or any cards, as one HTML file that needs no server and no network."""

import base64
import dataclasses
import datetime
import hashlib
from collections.abc import Iterable, Sequence
from importlib import resources
from typing import Any

import orjson
from markupsafe import Markup

from dashboard.export.run import Run, made_by
from dashboard.framework.blocks import Block, Chart, Headline, Staleness, render
from dashboard.framework.controls import Choice, Control, Slider, Switch, Ticks
from dashboard.framework.static_files import ASSETS, PLOTLY

_OWN = resources.files("dashboard.export")
_STYLES = (ASSETS / "css/colours.css", ASSETS / "css/blocks.css", _OWN / "report.css")
_SCRIPTS = (PLOTLY, ASSETS / "js/0-lab.js", ASSETS / "js/charts.js", _OWN / "report.js")


def page_report(run: Run) -> str:
    sections = [
        (panel.heading, [card_of(run.blocks[slot]) for slot in panel.slots if slot in run.blocks])
        for panel in run.page.panels
    ]
    title = ": ".join([run.page.title, *(source.title for source in run.sources[:1])])
    controls = run.view.controls()
    settings = [(label, _in_words(controls[name], text)) for label, name, text in run.settings]
    values = {"run": run, "sections": sections, "settings": settings}
    cards = [card for _, cards in sections for card in cards]
    return document("report_page.html", title, cards, credits_of(run), **values)


def _in_words(control: Control, text: str) -> str:
    if isinstance(control, Switch):
        return "Yes" if text == "1" else "No"
    if isinstance(control, Choice | Ticks):
        return "; ".join(control.options.get(option, option) for option in text.split(","))
    if isinstance(control, Slider) and text:
        return f"{text} {control.unit.removesuffix('s' * (text == '1'))}".strip()
    return text


def credits_of(run: Run) -> list[tuple[str, str, str]]:
    return [(source.title, source.credit, source.span) for source in run.sources]


def card_of(block: Block, zoom: dict[str, Any] | None = None) -> dict[str, Any]:
    if getattr(block, "actions", ()):
        block = dataclasses.replace(block, actions=())  # type: ignore[type-var]
    if isinstance(block, Chart):
        block = dataclasses.replace(block, ranges=())
    if isinstance(block, Headline):
        sentence_alone = Staleness(block.staleness.sentence)
        block = dataclasses.replace(block, units_switch=None, staleness=sentence_alone)
    payload = block.payload()
    figure = ""
    if isinstance(block, Chart):
        if zoom and payload["figure"]["layout"]["meta"].get("sideways"):
            zoom = {"x": zoom["y"]} if "y" in zoom else None  # As `slideRanges` in charts.js.
        for axis, ends in (zoom or {}).items():
            payload["figure"]["layout"][f"{axis}axis"]["range"] = ends
        figure = orjson.dumps(payload["figure"], option=orjson.OPT_SERIALIZE_NUMPY).decode()
    return {
        "kind": type(block).__name__.lower(),
        "title": getattr(block, "title", ""),
        "html": Markup(payload["html"]),
        "figure": figure,
    }


def document(
    template: str,
    title: str,
    cards: Sequence[dict[str, Any]],
    credits: Iterable[tuple[str, str, str]],
    **values: object,
) -> str:
    drawing = any(card["figure"] for card in cards)
    scripts = [file.read_text("utf-8") for file in _SCRIPTS] if drawing else []
    hashes = [base64.b64encode(hashlib.sha256(s.encode()).digest()).decode() for s in scripts]
    today = datetime.date.today()
    return render(
        template,
        title=title,
        byline=f"{made_by()} · {today.day} {today:%B %Y}",
        sources=dict.fromkeys(credits),
        style=Markup("\n".join(file.read_text("utf-8") for file in _STYLES)),
        scripts=map(Markup, scripts),
        allowed_scripts=" ".join(f"'sha256-{digest}'" for digest in hashes) or "'none'",
        **values,
    )
