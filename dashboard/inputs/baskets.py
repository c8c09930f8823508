"""The basket of components that a view asks for."""

from dataclasses import replace

from core.data import cpi_detail
from core.data.basket import Basket, BasketRequest, Components, cpi, pce, prepare_basket_with
from core.data.basket.prepare import supplied_name
from core.periods import in_words
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Staleness
from dashboard.inputs.finder import UPLOAD_PREFIX, PageFinder


def is_at_hand(name: str, ask: Ask) -> bool:
    """Only the PCE's sectors may have to be downloaded first."""
    return (
        name != pce.ID
        or PageFinder(ask).is_supplied(supplied_name(name))
        or pce.is_at_hand(ask.backend.library)
    )


def chosen_basket(
    name: str, ask: Ask, start: str | None = None, end: str | None = None, adjust: bool = False
) -> Basket:
    """`name` is a headline's id or an upload's."""
    finder = PageFinder(ask)
    is_upload = name.startswith(UPLOAD_PREFIX)
    series = finder.upload(name, Components) if is_upload else name
    basket = prepare_basket_with(finder, BasketRequest(series, start=start, end=end, adjust=adjust))
    if ask.staleness is None:
        # An update does nothing for an upload or a slide, which bring their own numbers.
        ask.staleness = Staleness(
            " ".join(basket.stale), not any(map(finder.is_supplied, ask.used))
        )
    return basket


def caption(basket: Basket) -> str:
    adjusted = " Seasonally adjusted here." * basket.request.adjust
    return f"Source: {basket.source}; to {in_words(basket.index[-1])}.{adjusted}"


def as_python(basket: Basket) -> str:
    """Statements that leave it in `basket`. Data that is not bundled is written out."""
    is_bundled = basket.components is cpi.components(cpi_detail.bundled())
    request = basket.request if is_bundled else replace(basket.request, series=basket.components)
    return request.as_python()
