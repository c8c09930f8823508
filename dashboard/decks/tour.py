"""The deck that comes with the program."""

import tomllib
from importlib import resources

from core.data.real_rate import bundled_bill_rate
from core.data.sources.bundle import bundled_series
from dashboard.decks.format import Deck, Slide, complete_settings
from dashboard.inputs.snapshots import Data
from dashboard.inputs.surveys import simulated_tables


def tour() -> Deck:
    """It carries the bundled data, so a user's data folder cannot change what it shows."""
    outline = tomllib.loads(resources.files(__package__).joinpath("tour.toml").read_text("utf-8"))
    bills = bundled_bill_rate()
    bundled: dict[str, Data] = {**bundled_series(), bills.id: bills, **simulated_tables()}
    deck = Deck(title=outline["title"], slides=[], data={})
    for number, entry in enumerate(outline["slides"], 1):
        data = deck.keep({id: bundled[id] for id in entry["data"]})
        slide = Slide.model_validate(entry | {"data": data})
        slide.settings = complete_settings(slide, number)
        deck.slides.append(slide)
    return deck
