"""The deck file. Every later release must go on reading each version of it."""

import hashlib
import json
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import orjson
from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, ValidationError

from core.errors import InputError, quoted
from dashboard.inputs import snapshots
from dashboard.pages import PAGES

FORMAT = "inflation-lab-deck"
VERSION = 1
# assets/js/deck.js holds its user to the same limits.
LARGEST_FILE = 20 * 2**20
MOST_SLIDES = 200
LONGEST_TITLE = 200
LONGEST_NOTE = 1000

_CURE = "open another copy of it"
_End = FiniteFloat | Annotated[str, Field(pattern=r"^[\d\-:. ]{1,40}$")]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Zoom(_Strict):
    x: tuple[_End, _End] | None = None
    y: tuple[_End, _End] | None = None


class Slide(_Strict):
    title: str = Field(default="", max_length=LONGEST_TITLE)
    note: str = Field(default="", max_length=LONGEST_NOTE)
    page: str
    slot: str
    settings: dict[str, str] = Field(max_length=100)
    data: dict[str, str] = Field(max_length=100)
    """From the name by which the page asks for data to its fingerprint in the deck."""
    zoom: Zoom | None = None


class Deck(_Strict):
    format: Literal["inflation-lab-deck"] = "inflation-lab-deck"
    version: Literal[1] = 1
    title: str = Field(default="", max_length=LONGEST_TITLE)
    slides: list[Slide] = Field(max_length=MOST_SLIDES)
    data: dict[str, dict[str, Any]] = Field(max_length=1000)

    def data_of(self, slide: Slide) -> dict[str, Any]:
        return {name: self.data[key] for name, key in slide.data.items()}

    def keep(self, used: Mapping[str, snapshots.Data]) -> dict[str, str]:
        """Store data once, however many slides use it. Returns a slide's `data`."""
        for data in used.values():
            try:
                snapshots.require_portable(data)
            except InputError as error:
                raise InputError(
                    f"A deck cannot carry this view's data. {error} Use a shorter file, or save "
                    "the chart as an image."
                ) from None
        encoded = {name: snapshots.encode(data) for name, data in used.items()}
        keys = {name: fingerprint(snapshot) for name, snapshot in encoded.items()}
        self.data |= {keys[name]: snapshot for name, snapshot in encoded.items()}
        return keys


def fingerprint(snapshot: Mapping[str, Any]) -> str:
    """Of the content, not its spelling: a browser writes 100.0 as 100, and -0.0 as 0."""

    def number(text: str) -> float:
        return float(text) + 0.0

    content = json.loads(json.dumps(snapshot), parse_int=number, parse_float=number)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def read_deck(content: bytes) -> Deck:
    """A deck whose every slide this release can show, or an InputError that says why not."""
    if len(content) > LARGEST_FILE:
        raise InputError(f"A deck can be {LARGEST_FILE // 2**20} MB at most; choose a deck file.")
    deck = _well_formed(content)
    for key, snapshot in deck.data.items():
        name = quoted(snapshot.get("title") or key)
        try:
            snapshots.decode(snapshot)
        except InputError:
            raise _damaged(f"its data {name} cannot be read") from None
        if fingerprint(snapshot) != key:
            raise _damaged(f"its data {name} has changed since it was saved")
    for number, slide in enumerate(deck.slides, 1):
        if missing := [name for name, key in slide.data.items() if key not in deck.data]:
            raise _damaged(f"slide {number} has lost its data {quoted(missing[0])}")
        slide.settings = complete_settings(slide, number)
    return deck


def complete_settings(slide: Slide, number: int) -> dict[str, str]:
    """Settings that the page has gained since the slide was saved take their defaults, unless
    they name another value for such slides.
    """
    page = PAGES.get(slide.page)
    if page is None or not any(slide.slot in panel.slots for panel in page.panels):
        raise InputError(
            f"Slide {number} shows {quoted(f'{slide.page}/{slide.slot}')}, which this Inflation "
            f"Lab does not have; upgrade it, or if the deck is damaged, {_CURE}."
        )
    controls = page.view.controls().items()
    older = {name: each.in_older_slides for name, each in controls if each.in_older_slides}
    try:
        return page.view.parse(older | slide.settings).settings()
    except InputError as error:
        raise InputError(
            f"Slide {number} is damaged, or comes from a newer Inflation Lab. {error}"
        ) from None


def _well_formed(content: bytes) -> Deck:
    try:
        raw = orjson.loads(content.removeprefix(b"\xef\xbb\xbf"))
    except orjson.JSONDecodeError as error:
        if FORMAT.encode() in content[:200]:
            raise _damaged(f"it is cut short or garbled at line {error.lineno}") from None
        raw = None
    if not isinstance(raw, dict) or raw.get("format") != FORMAT:
        raise InputError("This file is not a deck; choose one saved from the Seminar page.")
    version = raw.get("version")
    if type(version) is not int:
        raise _damaged("it has no version")
    if version > VERSION:
        raise InputError(
            f"This deck was saved by a newer Inflation Lab (format {version}; this one reads up "
            f"to {VERSION}); upgrade to open it."
        )
    try:
        return Deck.model_validate(raw)
    except ValidationError as error:
        first = error.errors()[0]
    part, *within = first["loc"]
    where = quoted(part)
    if part == "slides" and within:
        where = " of ".join([*map(quoted, within[1:2]), f"slide {int(within[0]) + 1}"])
    raise _damaged(f"{where} is not valid ({first['msg'].lower()})")


def _damaged(cause: str) -> InputError:
    return InputError(f"This deck is damaged: {cause}; {_CURE}.")
