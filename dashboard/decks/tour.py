"""The deck that comes with the program."""

import tomllib
from importlib import resources

from core.data import cpi_detail
from core.data.basket import cpi
from core.data.basket.prepare import supplied_name
from core.data.real_rate import bundled_bill_rate
from core.data.sources.bundle import bundled_series
from dashboard.decks.format import Deck, Slide, complete_settings
from dashboard.inputs.snapshots import Data
from dashboard.inputs.surveys import simulated_tables


def bundled_data() -> dict[str, Data]:
    """Under the names by which pages ask for it."""
    bills, components = bundled_bill_rate(), cpi.components(cpi_detail.bundled())
    others: dict[str, Data] = {bills.id: bills, supplied_name(cpi.ID): components}
    return {**bundled_series(), **others, **simulated_tables()}


def tour() -> Deck:
    """It carries the bundled data, so a user's data folder cannot change what it shows."""
    outline = tomllib.loads(resources.files(__package__).joinpath("tour.toml").read_text("utf-8"))
    bundled = bundled_data()
    deck = Deck(title=outline["title"], slides=[], data={})
    for number, entry in enumerate(outline["slides"], 1):
        data = deck.keep({id: bundled[id] for id in entry["data"]})
        slide = Slide.model_validate(entry | {"data": data})
        slide.settings = complete_settings(slide, number)
        deck.slides.append(slide)
    return deck
