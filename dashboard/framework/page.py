"""What a page is: a view, and panels that answer it with blocks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from dash import Dash
from dash.development.base_component import Component

from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.framework.blocks import Block, Hint
from dashboard.framework.views import View

Answer = Iterator[tuple[str, Block | Hint]]
Width = Literal["headline", "note", "full", "wide", "half", "narrow", "third"]

HEADLINE: dict[str, Width] = {"headline": "headline"}


def full(slot: str) -> dict[str, Width]:
    return {slot: "full"}


def beside(wide: str, narrow: str) -> dict[str, Width]:
    return {wide: "wide", narrow: "narrow"}


def halves(*slots: str) -> dict[str, Width]:
    return dict.fromkeys(slots, "half")


@dataclass(frozen=True)
class Panel:
    """A section of a page, computed in one request. A slow panel never holds up another.

    `answer` yields (slot, block), and (control, hint). A slot that it leaves out is hidden.
    A row is one full slot, a wide one `beside` a narrow one, two `halves`, or three thirds.
    """

    name: str
    answer: Callable[[Any, Ask], Answer]
    slots: Mapping[str, Width]
    heading: str = ""
    live: bool = False
    """Follow a slider while it is dragged; otherwise wait until it rests."""


@dataclass(frozen=True)
class Recipe:
    python: list[str]
    """Statements after `import core`. Each chart's numbers end in a variable named as its slot."""
    commands: list[list[str]]
    """Each is the arguments after `inflation-lab`."""
    report_flags: Sequence[str] = ()
    """What `inflation-lab report` needs beside the view's link and its series."""

    @property
    def script(self) -> str:
        body = "\n".join(self.python)
        others = [("np.", "import numpy as np\n"), ("pd.", "import pandas as pd\n")]
        return "".join(line for used, line in others if used in body) + f"import core\n\n{body}\n"


@dataclass(frozen=True)
class Page:
    name: str
    """Its path, and with underscores for hyphens the name of its package."""
    title: str
    view: type[View]
    panels: tuple[Panel, ...] = ()
    recipe: Callable[[Any, Ask], Recipe] | None = None
    body: Callable[[Backend], Component] | None = None
    """Dash components above the panels, for forms."""
    callbacks: Callable[[Dash, Backend], None] | None = None
