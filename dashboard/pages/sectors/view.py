"""The Sectors page's settings, and the basket that they ask for."""

from dataclasses import dataclass

from core.data.basket import Basket, cpi, pce
from core.data.basket.basket import SPANS, USUAL_TRIM
from core.data.basket.tables import key_of
from core.data.basket.underlying import USUAL_THRESHOLD, Underlying
from core.data.reader.labels import made_unique
from core.errors import InputError, blaming, quoted
from core.models.sectors.model import FEWEST_DRAWS, MOST_DRAWS, SectorTrend
from dashboard.framework.ask import Ask
from dashboard.framework.controls import (
    Choice,
    Numbers,
    OfferedTicks,
    Period,
    SeriesPicker,
    Slider,
    Switch,
)
from dashboard.framework.views import View
from dashboard.inputs import baskets
from dashboard.panels import controls

_LONGEST_KEY = 24


def _trim(label: str, help: str) -> Slider:
    return Slider(label, help, unit="%", low=0, high=50, marks=(0, 8, 25, 50), group="Measures")


@dataclass(frozen=True)
class SectorsView(View):
    basket: str = SeriesPicker(
        "Components",
        "Bring your own on the Data page.",
        group="Data",
        baskets=True,
        options={cpi.ID: "CPI: 45 components", pce.ID: "PCE: the BEA's sectors"},
    ).field(cpi.ID)
    months: str = Choice(
        "Months of change",
        "The span of the changes that the charts follow over time.",
        options={str(months): str(months) for months in SPANS},
        group="Measures",
    ).field("12")
    low: float = _trim("Trim the lowest", "The share of the basket cut from below.").field(
        USUAL_TRIM
    )
    high: float = _trim("Trim the highest", "And from above. 50 and 50 is the median.").field(
        USUAL_TRIM
    )
    above: tuple[float, ...] = Numbers(
        "Rising faster than",
        "The rate that counts as fast, in percent a year.",
        most=1,
        placeholder=f"{USUAL_THRESHOLD:g}",
        group="Measures",
    ).field((USUAL_THRESHOLD,))
    start: str | None = Period("From", group="Sample", placeholder="e.g. 2015-01").field(None)
    end: str | None = Period("To", group="Sample", placeholder="latest").field(None)
    adjust: bool = Switch(
        "Adjust for seasonality", "For unadjusted components of your own.", group="Sample"
    ).field(False)
    draws: int = Slider(
        "Draws",
        "More take longer and give less random error.",
        low=FEWEST_DRAWS,
        high=MOST_DRAWS,
        step=0.1,
        log=True,
        whole=True,
        marks=(10, 100, 1000, MOST_DRAWS),
        group="Trend",
    ).field(SectorTrend.draws)
    seed: int = controls.SEED.field(0)
    score_trend: bool = Switch("The trend's record", shown=False).field(False)
    exclude: tuple[str, ...] | None = OfferedTicks(
        "Leave out", "Of the trend, and of one measure.", group="Exclusion", reset_by="basket"
    ).field(None)


def has_data(view: SectorsView, ask: Ask) -> bool:
    return baskets.is_at_hand(view.basket, ask)


def whole_basket(view: SectorsView, ask: Ask) -> Basket:
    """With the usual exclusion, for whatever does not depend on the ticks."""
    with blaming(series="basket", file="basket", weights="basket"):
        return baskets.chosen_basket(view.basket, ask, view.start, view.end, view.adjust)


def chosen_basket(view: SectorsView, ask: Ask) -> Basket:
    basket = whole_basket(view, ask)
    return basket if view.exclude is None else ask.quick(_without, basket, view.exclude)


def chosen_measures(view: SectorsView, ask: Ask) -> Underlying:
    return Underlying(chosen_basket(view, ask), view.low, view.high, *view.above)


def span(view: SectorsView, basket: Basket) -> int:
    """Quarterly data has no change over one month, so its shortest stands in."""
    return max(int(view.months), basket.spans[0])


def sector_keys(basket: Basket) -> dict[str, str]:
    """Each sector, under the short name that a link gives it."""
    keys = made_unique([key_of(sector)[:_LONGEST_KEY].strip() for sector in basket.sectors])
    dashed = (key.replace(" ", "-").replace(",", "") for key in keys)
    return dict(
        zip((f"{k}-" if k in ("", "none") else k for k in dashed), basket.sectors, strict=True)
    )


def _without(basket: Basket, keys: tuple[str, ...]) -> Basket:
    sectors = sector_keys(basket)
    for key in keys:
        if key not in sectors:
            raise InputError(f"This basket has no sector {quoted(key)}; tick again.", "exclude")
    return basket.leaving_out(sectors[key] for key in keys)
