"""Under the headline: the Sectors page's summary of the latest period."""

from core.data.basket import cpi
from core.data.basket.prepare import FAMILIES, supplied_name
from core.data.basket.underlying import Underlying
from core.errors import InputError
from dashboard.figures import sectors as figures
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action
from dashboard.framework.page import Answer, Panel, beside
from dashboard.inputs import baskets
from dashboard.inputs.finder import PageFinder
from dashboard.inputs.page_data import chosen_data
from dashboard.pages.briefing import side_by_side
from dashboard.pages.briefing.view import BriefingView
from dashboard.panels import underlying

_STANDS_IN = "The PCE's sectors are not at hand, so this is the CPI."


def _family(view: BriefingView) -> str | None:
    """None for a past vintage, since the components would come as revised since."""
    parts = dict.fromkeys(side_by_side.CPI, cpi.ID)
    return None if view.as_of or view.under != "sectors" else (FAMILIES | parts).get(view.series)


def summarised(view: BriefingView, ask: Ask) -> Underlying | None:
    """The measures of the series' own basket, or the CPI's until the PCE's is downloaded."""
    if (name := _family(view)) is None:
        return None
    if PageFinder(ask).is_supplied(supplied_name(cpi.ID)) or not baskets.is_at_hand(name, ask):
        name = cpi.ID
    try:
        basket = baskets.chosen_basket(name, ask, end=view.end)
    except InputError as error:
        if error.field == "end":  # The sample ends before the components begin.
            return None
        raise
    # They may be newer than the page's own series, and must not run ahead of it.
    last = chosen_data(view, ask).y.index[-1].asfreq("M", "end")
    if name == _family(view) and basket.index[0] <= last < basket.index[-1]:
        basket = baskets.chosen_basket(name, ask, end=str(last))
    return Underlying(basket)


def _answer(view: BriefingView, ask: Ask) -> Answer:
    if view.under == "models":
        yield from side_by_side.blocks(view, ask)
    elif found := summarised(view, ask):
        request = found.basket.request
        link = {"basket": str(request.series)} | ({"end": str(request.end)} if request.end else {})
        actions, notes = [Action("See all sectors", link, page="sectors")], []
        if _family(view) != request.series:
            remarks, download = underlying.offer_of_sectors(ask)
            actions, notes = [*actions, *download], [" ".join([_STANDS_IN, *remarks])]
        yield "breadth", underlying.summary(found, actions=actions, notes=notes)
        yield "component_table", figures.latest_table(found)
        yield "components", figures.drivers_chart(found.basket)


PANEL = Panel(
    "components",
    _answer,
    {"breadth": "headline", **beside("component_table", "components")},
    "Under the headline",
)
