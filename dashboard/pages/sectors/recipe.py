"""The lines that reproduce the Sectors page."""

from core.errors import InputError
from dashboard.figures import sectors as figures
from dashboard.framework.ask import Ask
from dashboard.framework.page import Recipe
from dashboard.pages.sectors import record, trend
from dashboard.pages.sectors.panels import periods_shown
from dashboard.pages.sectors.view import SectorsView, chosen_measures, has_data, span
from dashboard.panels import underlying


def recipe(view: SectorsView, ask: Ask) -> Recipe:
    if not has_data(view, ask):
        raise InputError("There is nothing to reproduce until the page has sectors.", "basket")
    found = chosen_measures(view, ask)
    basket, count = found.basket, periods_shown(view)
    months = span(view, basket)
    stacked = figures.stacked_sectors(basket, months, count)
    lines = [
        *underlying.basket_lines(found),
        "observed, past_year = basket.headline(), basket.headline(12)",
        f"measures = breadth = underlying.over({months})",
        "distribution, latest = basket.distribution, underlying.latest",
        f"points = basket.contributions({months}).iloc[-{count}:]",
        underlying.grouping_line("contributions", "points", stacked),
        f"contributions['Headline'] = basket.headline({months})",
        *underlying.drivers_lines("drivers", basket),
        f"heat_map = basket.component_rates({months}).iloc[-{count}:]",
    ]
    commands = [underlying.command(found)]
    if not ask.quick(trend.obstacle, basket):
        lines += trend.lines(view, basket)
        commands.append(trend.command(view, basket))
    return Recipe([*lines, *record.lines(view, basket)], commands)
