"""The charts of the Sectors page, for a basket's measures and for its trend."""

from collections.abc import Callable

from core.data.basket.underlying import Underlying
from core.models.sectors import SectorTrendResult
from core.models.sectors.result import BAND
from dashboard.figures import paths, sector_trend, sectors, theme
from dashboard.framework.blocks import Chart
from dashboard.inputs.page_data import PageData

_MOST_PERIODS = 36


def _trend(fit: SectorTrendResult, data: PageData) -> Chart:
    plot = paths.inflation_plot(data, fit.sample.index)
    plot.path("Trend", fit.smoothed(BAND), theme.SMOOTHER)
    footnote = "The trend uses the whole sample, so new data revises its past."
    title, subtitle = "The trend from sectors", "With its two-thirds range"
    return Chart(title, subtitle, plot, data.source, footnote=footnote)


OF_A_TREND: dict[str, Callable[..., Chart]] = {
    "trend": _trend,
    "sectors": lambda fit, data: sector_trend.sectors_chart(fit, data.source),
    "parts": lambda fit, data: sector_trend.parts_chart(fit, data.source, data.united_states),
    "drivers": lambda fit, data: sector_trend.drivers_chart(fit, data.source),
}


def _over_months(draw: Callable[[Underlying, int], Chart]) -> Callable[..., Chart]:
    def chart(found: Underlying, _: None, months: int = 12) -> Chart:
        return draw(found, months)

    return chart


def _by_period(draw: Callable[..., Chart]) -> Callable[..., Chart]:
    def chart(found: Underlying, _: None, months: int | None = None) -> Chart:
        return draw(found.basket, months or found.basket.spans[0], _MOST_PERIODS)

    return chart


# A basket says where it came from, so these need no other data.
OF_MEASURES: dict[str, Callable[..., Chart]] = {
    "measures": _over_months(sectors.measures_chart),
    "breadth": _over_months(sectors.breadth_chart),
    "distribution": lambda found, _: sectors.distribution_chart(found),
    "drivers": lambda found, _: sectors.drivers_chart(found.basket),
    "contributions": _by_period(sectors.contributions_chart),
    "heat_map": _by_period(sectors.heat_map),
}
