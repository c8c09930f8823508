"""The opening sentence, the measures under the sliders, and the sectors' contributions."""

from core import periods
from core.data.basket import Basket, cpi
from core.data.basket.underlying import Underlying
from dashboard.figures import sectors as figures
from dashboard.figures.formatting import rate
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Offered, Text, Tile, choices
from dashboard.framework.page import HEADLINE, Answer, Panel, beside, full
from dashboard.pages.sectors.view import (
    SectorsView,
    chosen_measures,
    has_data,
    sector_keys,
    span,
    whole_basket,
)
from dashboard.panels import underlying

_ABOUT_PCE = (
    "The BEA publishes the prices and spending of its sectors in one file of about 37 MB, which is "
    "in the public domain. The download saves them in the data folder."
)
_USUAL_PERIODS, _MOST_PERIODS = 60, 360


def periods_shown(view: SectorsView) -> int:
    """Bars and cells need room, so they show recent periods unless a start is chosen."""
    return _MOST_PERIODS if view.start else _USUAL_PERIODS


def _spans(view: SectorsView, basket: Basket) -> tuple[Action, ...]:
    options = {str(months): f"{months}m" for months in basket.spans}
    return choices("months", options, str(span(view, basket)))


def _tiles(found: Underlying) -> list[Tile]:
    basket, titles = found.basket, found.titles
    unit, on_year = periods.UNIT[basket.frequency], found.rates(12)
    tiles = []
    for name, values in found.rates().items():
        if name != "excluding" or "core" not in titles or basket.request.exclude is not None:
            detail = f"annualised; {rate(on_year[name][-1])} on the year" * (unit != "year")
            tiles.append(Tile(titles[name], rate(values[-1]), detail))
    plain = Tile(f"On the {unit}", rate(found.headline_change), "headline")
    return [*[plain] * (unit != "year"), *tiles]


def _overview(view: SectorsView, ask: Ask) -> Answer:
    if not has_data(view, ask):
        remarks, download = underlying.offer_of_sectors(ask)
        actions = [*download, Action("Show the CPI", {"basket": cpi.ID})]
        yield "needs", Text("This view needs the PCE's sectors", [_ABOUT_PCE, *remarks], actions)
        return
    whole = whole_basket(view, ask)
    keys = ask.quick(sector_keys, whole)
    yield "exclude", Offered(keys, [key for key in keys if keys[key] in whole.excluded])
    found = chosen_measures(view, ask)
    yield "headline", underlying.summary(found, _tiles(found))


def _measures(view: SectorsView, ask: Ask) -> Answer:
    if has_data(view, ask):
        found = chosen_measures(view, ask)
        months, actions = span(view, found.basket), _spans(view, found.basket)
        yield "measures", figures.measures_chart(found, months, actions)
        yield "distribution", figures.distribution_chart(found)
        yield "breadth", figures.breadth_chart(found, months)
        yield "latest", figures.latest_table(found)


def _sectors(view: SectorsView, ask: Ask) -> Answer:
    if has_data(view, ask):
        basket = whole_basket(view, ask)
        shown = span(view, basket), periods_shown(view), _spans(view, basket)
        yield "contributions", figures.contributions_chart(basket, *shown)
        yield "drivers", figures.drivers_chart(basket)
        yield "heat_map", figures.heat_map(basket, *shown)


OVERVIEW = Panel("overview", _overview, {"needs": "note", **HEADLINE}, live=True)
MEASURES = Panel(
    "measures",
    _measures,
    beside("measures", "distribution") | beside("breadth", "latest"),
    "How broad is it?",
    live=True,
)
SECTORS = Panel(
    "sectors", _sectors, beside("contributions", "drivers") | full("heat_map"), "What drove it?"
)
