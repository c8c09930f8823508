"""A view worked out to the end, with what an export must say about its settings and data."""

import contextlib
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import metadata
from urllib.parse import urlencode

import pandas as pd

from core import periods
from core.data.basket import Components
from core.data.series import PriceSeries
from core.errors import InputError, quoted
from dashboard.framework.answers import panel_blocks
from dashboard.framework.ask import Ask, Progress
from dashboard.framework.blocks import Block, Text
from dashboard.framework.page import Page, Panel
from dashboard.framework.views import View
from dashboard.inputs.finder import UPLOAD_PREFIX
from dashboard.inputs.snapshots import Data
from dashboard.inputs.vintages import Releases


class Unfinished(Exception):
    """Long work is under way. The browser follows its progress, and asks again."""

    def __init__(self, pending: Sequence[Progress]) -> None:
        self.pending = pending


@dataclass(frozen=True, eq=False)
class Source:
    title: str
    credit: str
    values: pd.DataFrame

    @property
    def span(self) -> str:
        first, last = (periods.in_words(self.values.index[end]) for end in (0, -1))
        return f"{first} to {last}"


@dataclass(frozen=True, eq=False)
class Run:
    page: Page
    view: View
    blocks: Mapping[str, Block]
    data: Mapping[str, Data]
    left_out: tuple[str, ...] = ()
    """Why some of the page's panels are missing."""

    @property
    def link(self) -> str:
        return link_to(self.page, self.view)

    @property
    def settings(self) -> list[tuple[str, str, str]]:
        """The label, the name and the value of each."""
        controls = self.view.controls()
        return [(controls[name].label, name, text) for name, text in self.view.settings().items()]

    @cached_property
    def sources(self) -> list[Source]:
        return [_source(name, data) for name, data in self.data.items()]


def read_view(page: Page, settings: Mapping[str, str], ask: Ask) -> View:
    """A view that names no series takes the one that the dashboard opens on."""
    view = page.view.parse(settings)
    if view.settings().get("series") == "":
        return page.view.parse({**settings, "series": ask.backend.library.default_id()})
    return view


def run_page(page: Page, settings: Mapping[str, str], ask: Ask) -> Run:
    """As on screen, a panel that cannot be computed does not take the others with it."""
    view = read_view(page, settings, ask)
    blocks: dict[str, Block] = {}
    problems = []
    with _to_the_end(ask):
        for panel in page.panels:
            try:
                blocks |= _blocks_of(panel, view, ask)
            except InputError as error:
                problems.append(error)
    # A text with buttons only offers work that has not been asked for.
    offers = {slot: b for slot, b in blocks.items() if isinstance(b, Text) and b.actions}
    blocks = {slot: block for slot, block in blocks.items() if slot not in offers}
    if not blocks:
        cause = next((offer.title for offer in offers.values()), "This page computes nothing")
        raise problems[0] if problems else InputError(f"There are no results to export. {cause}.")
    return Run(page, view, blocks, ask.used, tuple(dict.fromkeys(map(str, problems))))


def run_slot(page: Page, slot: str, settings: Mapping[str, str], ask: Ask) -> Run:
    view = read_view(page, settings, ask)
    panel = next((panel for panel in page.panels if slot in panel.slots), None)
    with _to_the_end(ask):
        blocks = _blocks_of(panel, view, ask) if panel else {}
    if slot not in blocks:
        raise InputError(
            f"With these settings the {page.title} page does not show {quoted(slot)}; change them."
        )
    return Run(page, view, {slot: blocks[slot]}, ask.used)


def _blocks_of(panel: Panel, view: View, ask: Ask) -> dict[str, Block]:
    """`ask` stays open, since closing it would stop the work of the panels still to come."""
    with ask.unless_waiting():
        return panel_blocks(panel, view, ask)
    return {}


@contextlib.contextmanager
def _to_the_end(ask: Ask) -> Iterator[None]:
    """No partial result may reach a file."""
    try:
        with ask.unless_waiting():
            yield
    except InputError:
        # What is wrong with a partial result may be right in the final one.
        if not ask.pending:
            raise
    ask.hold_results()
    if ask.pending:
        raise Unfinished(ask.pending)


def link_to(page: Page, view: View) -> str:
    """The view's address, less the server's."""
    defaults = page.view().settings()
    changed = {name: text for name, text in view.settings().items() if text != defaults[name]}
    return "?".join(filter(None, [f"/{page.name}", urlencode(changed, safe=",:")]))


def reproduction(page: Page, view: View, ask: Ask) -> dict[str, str]:
    """The Python lines and the shell commands behind a view."""
    with _to_the_end(ask):
        recipe = page.recipe(view, ask) if page.recipe else None
    report = ["report", "--link", link_to(page, view)]
    if view.settings().get("series", "").startswith(UPLOAD_PREFIX):
        report += ["--file", "YOUR_FILE"]
    if view.settings().get("core", "").startswith(UPLOAD_PREFIX):
        report += ["--core-file", "YOUR_CORE_FILE"]
    if view.settings().get("basket", "").startswith(UPLOAD_PREFIX):
        report += ["--file", "YOUR_FILE", "--weights", "YOUR_WEIGHTS"]
    report += recipe.report_flags if recipe else ()
    commands = [*(recipe.commands if recipe else ()), report]
    return {
        "python": recipe.script if recipe else "",
        "commands": "".join(shlex.join(["inflation-lab", *words]) + "\n" for words in commands),
    }


def made_by() -> str:
    try:
        return f"Inflation Lab {metadata.version('inflation-lab')}"
    except metadata.PackageNotFoundError:
        return "Inflation Lab"


def _source(name: str, data: Data) -> Source:
    if isinstance(data, PriceSeries):
        return Source(data.title, data.source, data.values.to_frame(data.units))
    if isinstance(data, Components):
        tables = data.aggregates, data.prices, data.weights.add_prefix("Weight of ")
        return Source(data.title, data.source, pd.concat(tables, axis=1))
    if isinstance(data, Releases):
        return Source(data.title, data.file, data.changes())
    return Source(data.attrs.get("title") or name, data.attrs.get("source", ""), data)
