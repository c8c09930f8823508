"""How broad the latest period was: the sentence that the Sectors page and the briefing share."""

from collections.abc import Sequence

from core.data.basket import Basket, pce
from core.data.basket.underlying import Underlying
from core.data.series_key import SeriesKey
from core.data.update import SECTORS
from core.source_code import arguments
from dashboard.figures import sectors as figures
from dashboard.framework.ask import Ask
from dashboard.framework.blocks import Action, Headline, Tile
from dashboard.inputs.baskets import as_python


def summary(
    found: Underlying,
    tiles: Sequence[Tile] = (),
    actions: Sequence[Action] = (),
    notes: Sequence[str] = (),
) -> Headline:
    basket = found.basket
    sentence = found.sentence().replace("(-", "(−").replace("was -", "was −")
    # A doubt about the number belongs beside the number, and not among the small print.
    sentence += "".join(f" {warning}" for warning in basket.warnings[:1])
    notes = [*notes, *(note for note in found.notes if note not in basket.warnings[:1])]
    return Headline(sentence, tiles, notes, actions, warns=bool(basket.warnings))


def offer_of_sectors(ask: Ask) -> tuple[list[str], list[Action]]:
    """What can be done about the PCE's sectors while they are absent."""
    if ask.backend.library.offline:
        by_hand = "Where there is a network, 'inflation-lab data pull sectors' saves them."
        return [f"This server is offline. {by_hand}"], []
    failure = ask.backend.downloads.failure(SeriesKey(pce.NEEDED[0]), ask.api_key)
    failed = [f"The last download failed. {failure}"] if failure else []
    return failed, [Action("Download the PCE's sectors", {}, download=SECTORS)]


def basket_lines(found: Underlying) -> list[str]:
    """Statements that leave it in `underlying`."""
    settings = arguments(low=found.low, high=found.high, above=found.above)
    return [as_python(found.basket), f"underlying = core.Underlying(basket, {settings})"]


def grouping_line(variable: str, points: str, shown: list[str]) -> str:
    """The `shown` sectors of a table of contributions, the sum of the others, and the remainder."""
    others = f"{points}.iloc[:, :-1].drop(columns={shown!r}).sum(axis=1, skipna=False)"
    return f"{variable} = pd.concat([{points}[{shown!r}], {others}, {points}.iloc[:, -1]], axis=1)"


def drivers_lines(variable: str, basket: Basket) -> list[str]:
    shown = figures.drivers_of(basket)
    lines = ["points = basket.contributions().iloc[-1:]", grouping_line(variable, "points", shown)]
    drop = ".drop(columns=0)" * (len(shown) == len(basket.sectors))
    return [*lines, f"{variable} = {variable}{drop}.iloc[0]"]


def command(found: Underlying) -> list[str]:
    own = [f"--trim={found.low:.12g},{found.high:.12g}", f"--above={found.above:.12g}"]
    return ["underlying", *found.basket.request.as_flags(), *own]
