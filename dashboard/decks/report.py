"""A deck as one HTML file."""

import functools
from collections.abc import Callable
from typing import Any

from core.errors import InputError
from dashboard.decks.format import Deck, Slide, fingerprint
from dashboard.export.report import card_of, credits_of, document
from dashboard.export.run import run_slot
from dashboard.framework.ask import Ask
from dashboard.pages import PAGES


def deck_report(deck: Deck, new_ask: Callable[[dict[str, Any]], Ask]) -> str:
    """`new_ask` gets each slide's data, since two slides may hold two vintages of one series."""
    if not deck.slides:
        raise InputError("The deck has no slides; add one first.")
    cards = []
    for number, slide in enumerate(deck.slides, 1):
        ask = new_ask(deck.data_of(slide))
        # Remembered, so that a report which is asked for again goes on where it stopped.
        key = f"slide {fingerprint(slide.model_dump())} for {ask.watcher}"
        try:
            cards.append(ask.backend.remembered(key, functools.partial(_slide_card, slide, ask)))
        except InputError as error:
            raise InputError(f"Slide {number} cannot be shown. {error}") from None
    credits = [credit for card in cards for credit in card["credits"]]
    slides = list(zip(deck.slides, cards, strict=True))
    title = deck.title or "Untitled deck"
    return document("report_deck.html", title, cards, credits, slides=slides)


def _slide_card(slide: Slide, ask: Ask) -> dict[str, Any]:
    run = run_slot(PAGES[slide.page], slide.slot, slide.settings, ask)
    about = {"page": run.page.title, "link": run.link, "credits": credits_of(run)}
    return (
        card_of(
            run.blocks[slide.slot], slide.zoom.model_dump(exclude_none=True) if slide.zoom else None
        )
        | about
    )
