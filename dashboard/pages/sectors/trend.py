"""The trend from sectors. It is long work, so it reads nothing that a trim slider moves."""

from core import periods
from core.data.basket import Basket
from core.data.basket.underlying import Underlying
from core.data.catalogue import ENTRIES
from core.errors import InputError
from core.models.sectors import SectorTrend, SectorTrendResult
from core.models.sectors.panel import take_panel
from core.models.sectors.result import BAND
from core.result import digits_within, doubts_of
from core.source_code import changed_fields, expression, flags
from dashboard.figures import sector_trend as figures
from dashboard.figures.formatting import error_size, latest_sentence, number, rate
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Headline, Text, Tile
from dashboard.framework.page import Answer, Panel, Width, beside, halves
from dashboard.inputs.baskets import caption
from dashboard.pages.sectors.view import SectorsView, chosen_basket, has_data


def specification(view: SectorsView) -> SectorTrend:
    return SectorTrend(view.draws, view.seed)


def obstacle(basket: Basket) -> str:
    """Why a basket has no trend, if it has none. Its other measures are shown all the same."""
    try:
        take_panel(basket.sector_rates, basket.sector_weights, basket.excluded, None, None)
    except InputError as error:
        return str(error)
    return ""


def lines(view: SectorsView, basket: Basket) -> list[str]:
    core = ", basket.core(12)" * (basket.core() is not None)
    return [
        f"fit = basket.fit({expression(specification(view))})",
        f"trend = fit.smoothed(2 / 3){core}",
        "sector_trends = pd.DataFrame({k: v.iloc[-1] for k, v in fit.sector_trends().items()}).T",
        f"heaviest = fit.shares.iloc[-1].nlargest({figures.MOST_ROWS})",
        "sector_trends = sector_trends.loc[heaviest.index[heaviest > 0]]",
        "trend_parts = list(fit.parts().values())",
        f"trend_drivers = fit.drivers({figures.MOST_STACKED}).iloc[-{figures.MOST_BARS}:]",
        "trend_drivers = trend_drivers, trend_drivers.sum(axis=1)",
    ]


def command(view: SectorsView, basket: Basket) -> list[str]:
    own = flags(**changed_fields(specification(view)))
    return ["fit", "sectors", *basket.request.as_flags(), *own]


def _headline(fit: SectorTrendResult, basket: Basket) -> Headline:
    path, state, error = fit.smoothed(BAND), fit.convergence, fit.mc_error["long_run"]
    name = Underlying(basket).name.replace("Inflation", "inflation")
    subject = "So far, the" if not fit.complete else "The"
    subject += f" trend of {'core ' * figures.is_core(basket)}{name}"
    sentence = latest_sentence(subject, path, digits_within(error, 1), "two-thirds")
    doubt = doubts_of(fit).long_run
    unsettled = fit.complete and not state.converged
    sentence += f" It is not to be trusted: {doubt}." * bool(doubt)
    sentence += " The chains do not agree yet, so another seed may move it." * unsettled
    sentence += "".join(f" {warning}" for warning in basket.warnings[:1])
    agreement = "converged" if state.converged else "not converged"
    since = f"points since {figures.base_in_words(fit)}"
    common, specific = (figures.latest_change(part) for part in fit.parts().values())
    tiles = [
        Tile("Trend", rate(path["estimate"].iloc[-1], digits_within(error, 2)), "a year"),
        Tile("Common to all sectors", common, since),
        Tile("Specific to sectors", specific, since),
        Tile("Monte Carlo error", error_size(error), f"points, from {fit.draws:,} draws"),
        Tile("R-hat", number(state.rhat), agreement if fit.complete else "still drawing"),
    ]
    # The top of the page has the basket's own notes.
    notes = [note for note in fit.sample.notes if note not in basket.cautions]
    notes += fit.mc_notes if fit.complete else ()
    if basket.excluded and not figures.is_core(basket):
        notes.insert(0, f"The trend leaves out {periods.joined(basket.excluded)}.")
    return Headline(sentence, tiles, notes, warns=bool(doubt or unsettled or basket.warnings))


def _answer(view: SectorsView, ask: Ask) -> Answer:
    if not has_data(view, ask):
        return
    basket = chosen_basket(view, ask)
    if reason := ask.quick(obstacle, basket):
        yield "no_trend", Text("These components give no trend", [reason])
        return
    fit = ask.long(basket.fit, specification(view))
    yield "trend_headline", _headline(fit, basket)
    yield "trend", figures.trend_chart(fit, basket)
    source, united_states = caption(basket), basket.components.id in ENTRIES
    yield "sector_trends", figures.sectors_chart(fit, source)
    yield "trend_parts", figures.parts_chart(fit, source, united_states)
    yield "trend_drivers", figures.drivers_chart(fit, source)


_TOP: dict[str, Width] = {"no_trend": "note", "trend_headline": "headline"}
PANEL = Panel(
    "trend",
    _answer,
    _TOP | beside("trend", "sector_trends") | halves("trend_parts", "trend_drivers"),
    "How much of it will last?",
)
