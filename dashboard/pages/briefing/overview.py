"""The first page of a forecast round: the sentence, the fan, the years, and what lies behind."""

import pandas as pd

from core import periods
from core.data.companions import CORE_OF, SURVEYS_FOR
from core.evaluation.forecast import Forecast
from core.evaluation.record import POOL, SURVEY, Record
from core.runtime import work
from dashboard.figures import forecast as tables
from dashboard.figures import outlook as figures
from dashboard.figures.formatting import UNRELIABLE, error_size, rate, span
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Headline, Tile
from dashboard.framework.page import HEADLINE, Answer, Panel, beside, halves
from dashboard.inputs.finder import PageFinder
from dashboard.inputs.page_data import PageData
from dashboard.pages.briefing import learned
from dashboard.pages.briefing.view import BriefingView, briefing_data, chosen_forecast
from dashboard.panels.headline import newest_period_tile, past_year_tile
from dashboard.panels.record import crediting

_LATEST_PERIODS = 4


def _overview(view: BriefingView, ask: Ask) -> Answer:
    data = briefing_data(view, ask)
    if view.pool == "learned":
        yield from learned.overview(view, data, ask)
        return
    forecast = chosen_forecast(view, data, ask)
    with_past, data = data, crediting(data, forecast)
    # The forecast takes a moment and its record some seconds, so the record follows.
    record, error = ask.in_background(_record_and_error, forecast) or (None, None)
    yield "headline", _headline(forecast, record, error, data, _offers(view, forecast, ask))
    yield "fan", tables.fan_chart(forecast, record, data)
    yield "calendar", tables.calendar_table(forecast, data)
    if (since := forecast.previous_origin) is not None:
        yield "change", tables.change_table(forecast, since, data)
    yield "members", tables.members_table(forecast, data)
    chances = forecast.chances(view.levels).rename(tables.member_label)
    yield "chances", figures.chances_table(chances, data)
    if record is not None and len(scores := record.by_period()):
        whole = record.scores().loc[[POOL]].set_axis([f"All since {record.origins[0].year}"])
        shown = pd.concat([scores.iloc[-_LATEST_PERIODS:], whole])
        yield "fared", tables.periods_table(shown, POOL, "year, on revised data", with_past)


def _record_and_error(forecast: Forecast) -> tuple[Record | None, float]:
    with work.part_of_the_work(0.0, 0.85):
        record = forecast.record()
    with work.part_of_the_work(0.85, 1.0):
        return record, forecast.mc_error["next_year"]


def _offers(view: BriefingView, forecast: Forecast, ask: Ask) -> list[Action]:
    """To download what the pool lacks today."""
    is_past = view.end is not None or view.as_of is not None
    if is_past or ask.backend.library.offline or PageFinder(ask).on_a_slide(view.series, None):
        return []
    members, offers = forecast.members().index, []
    if view.core == "own" and view.series in CORE_OF and "core-trend" not in members:
        offers.append(Action("Download core inflation", {}, download=CORE_OF[view.series]))
    if view.survey and view.series in SURVEYS_FOR and SURVEY not in members:
        offers.append(Action("Download the survey", {}, download=SURVEY))
    return offers


def _headline(
    forecast: Forecast,
    record: Record | None,
    error: float | None,
    data: PageData,
    offers: list[Action],
) -> Headline:
    tiles, doubted = [newest_period_tile(data), past_year_tile(data)], bool(forecast.doubt)
    if data.per_year > 1:
        release, when = forecast.next_release, periods.in_words(forecast.origin + 1)
        detail = f"on the {data.unit}; 90% range {span(release.q05, release.q95, 2)}"
        value, detail = (UNRELIABLE, "") if doubted else (rate(release["median"], 2), detail)
        tiles.append(Tile(f"Expected for {when}", value, detail))
    if not doubted:
        tiles.append(Tile("Monte Carlo error", error_size(error), "of the median, in points"))
    return Headline(forecast.sentence(record), tiles, forecast.notes, offers, warns=doubted)


PANEL = Panel(
    "overview",
    _overview,
    HEADLINE | beside("fan", "calendar") | halves("change", "members", "chances", "fared"),
    live=True,
)
