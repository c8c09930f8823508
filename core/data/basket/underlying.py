"""A basket's measures side by side: as a table, a sentence, a printed summary and JSON."""

import functools
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core import display, periods
from core.data.basket.basket import USUAL_TRIM, Basket
from core.data.catalogue import ENTRIES
from core.result import percent, printed_note, strict_json

USUAL_THRESHOLD = 3.0
SHARE = "share_above"
# A period is broad if headline and median are within a point, or a quarter of the median.
_CLOSE, _CLOSE_SHARE = 1.0, 0.25
_MOST_LISTED = 20


@dataclass(frozen=True, eq=False)
class Underlying:
    """A basket's median, trimmed mean and breadth, beside its headline and core.

    `basket` comes from `prepare_basket`. The trimmed mean cuts `low` percent of the basket from
    below and `high` from above. Breadth is the share that rises faster than `above` percent a year.
    """

    basket: Basket
    low: float = USUAL_TRIM
    high: float = USUAL_TRIM
    above: float = USUAL_THRESHOLD

    @property
    def name(self) -> str:
        """Such as 'CPI inflation'; it can begin a sentence."""
        entry = ENTRIES.get(self.basket.components.id)
        return f"{entry.name} inflation" if entry else "Inflation"

    @functools.cached_property
    def titles(self) -> dict[str, str]:
        """Of the measures that this basket has."""
        basket = self.basket
        titles = {"headline": "Headline", "core": "Core", "median": "Median"}
        titles |= {"trimmed_mean": "Trimmed mean", "excluding": self._without}
        if basket.core() is None:
            del titles["core"]
        if not basket.excluded:
            del titles["excluding"]
        return titles | {SHARE: f"Share rising faster than {self.above:g}%"}

    def over(self, months: int | None = None) -> pd.DataFrame:
        """(periods, measures)."""
        return pd.DataFrame(self._columns(months), self.basket.index)

    def rates(self, months: int | None = None) -> dict[str, np.ndarray]:
        """The measures that are rates of inflation, as plain arrays."""
        basket = self.basket
        found = [basket.headline(months), basket.core(months), basket.median(months)]
        found.append(basket.trimmed_mean(self.low, self.high, months))
        found.append(basket.excluding(months) if basket.excluded else None)
        return {str(each.name): each.to_numpy() for each in found if each is not None}

    @functools.cached_property
    def latest(self) -> pd.DataFrame:
        """(measures, spans in months), in the last period."""
        columns = {
            months: [values[-1] for values in self._columns(months).values()]
            for months in self.basket.spans
        }
        return pd.DataFrame(columns, list(self.titles))

    @property
    def headline_change(self) -> float:
        """The last period's, in percent and not annualised."""
        return self._on_period(self.basket.headline().iloc[-1])

    def sentence(self) -> str:
        """How broad the last period was, and what drove it."""
        basket = self.basket
        headline, median = basket.headline().iloc[-1], basket.median().iloc[-1]
        points = basket.contributions().iloc[-1, :-1]
        pace = " at an annual rate" * (basket.frequency != "annual")
        opening = (
            f"{self.name} was {_rate(headline)}{pace} in {periods.in_words(basket.index[-1])}, "
        )
        breadth = (
            f"the median was {_rate(median)}, and {basket.share_above(self.above).iloc[-1]:.0f}% "
            f"of the basket rose faster than {self.above:g}%"
        )
        if abs(headline - median) <= max(_CLOSE, _CLOSE_SHARE * abs(median)):
            most = self._credited(points[[points.abs().idxmax()]])
            return f"{opening}broadly based: {breadth}. The largest part came from {most}."
        # A large sector always contributes much. A driver does more than its weight explains.
        excess = points - basket._sector_shares.iloc[-1] * self._as_points(median, headline)
        excess = (excess if headline > median else -excess).nlargest(2)
        drivers = self._credited(points[excess.index[excess >= excess.iloc[0] / 2]])
        return f"{opening}{'lifted' if headline > median else 'held down'} by {drivers}; {breadth}."

    def to_dict(self) -> dict[str, Any]:
        """What `inflation-lab underlying --json` prints."""
        basket, spans = self.basket, self.basket.spans
        keys = {"annualised": spans[0], "three_months": 3, "six_months": 6, "year": 12}
        tables = {key: self.over(months) for key, months in keys.items() if months in spans}
        dates = basket.index.astype(str)
        measures = {
            name: pd.DataFrame({key: table[name].to_numpy() for key, table in tables.items()})
            .reindex(columns=list(keys))
            .set_axis(pd.Index(dates, name="period"))
            .reset_index()
            .to_dict("records")
            for name in self.titles
        }
        parts = self._parts().rename_axis("sector").reset_index().to_dict("records")
        facts = {"series": basket.components.id, "frequency": basket.frequency, "period": dates[-1]}
        facts |= {"trim": [self.low, self.high], "above": self.above, "excluded": basket.excluded}
        facts |= {"sentence": self.sentence(), "measures": measures, "contributions": parts}
        facts |= {"stale": bool(basket.stale), "notes": self.notes, "source": basket.source}
        return strict_json(facts)

    def summary(self) -> str:
        """The sentence, the latest measures, the contributions and the notes, as text."""
        latest = self._latest_in_words()
        parts = self._parts()[["weight", "points", "points_on_year"]]
        parts.columns = ["Weight, %", span_in_words(self.basket.spans[0]), "On the year"]
        if len(parts) > _MOST_LISTED:
            rest = parts.iloc[:-1, 1].abs().nsmallest(len(parts) - _MOST_LISTED + 1).index
            others = parts.loc[rest].sum().to_frame(f"{len(rest)} others").T
            parts = pd.concat([parts.iloc[:-1].drop(rest), others, parts.iloc[-1:]])
        blocks = [
            textwrap.fill(self.sentence(), 100),
            f"Percent at an annual rate, over\n{_printed(latest)}",
            f"Contributions to the headline, in points\n{_printed(parts)}",
            "\n".join(map(printed_note, self.notes)),
        ]
        return display.Summary("\n\n".join(filter(None, blocks)))

    def _repr_html_(self) -> str:
        title = f"{self.name}, in percent at an annual rate"
        parts = display.paragraph(self.sentence()), display.table(self._latest_in_words(), "z,.1f")
        return display.card(title, *parts, notes=self.notes)

    def _latest_in_words(self) -> pd.DataFrame:
        titles = self.titles | {"trimmed_mean": f"Trimmed mean ({self.low:g}%, {self.high:g}%)"}
        return self.latest.rename(index=titles, columns=span_in_words)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know about the basket and the trims."""
        like_fractions = 0 < max(self.low, self.high) < 0.5
        doubt = "The trims are in percent, so these cut almost nothing; for 8% write 8."
        return (*[doubt] * like_fractions, *self.basket.cautions)

    @property
    def _without(self) -> str:
        excluded = self.basket.excluded
        if set(excluded) == set(self.basket.components.outside_core):
            return "Less food and energy"
        few = len(excluded) == 1 and len(excluded[0]) < 25
        return f"Less {self._inline(excluded[0])}" if few else "Less the chosen sectors"

    def _columns(self, months: int | None) -> dict[str, np.ndarray]:
        return self.rates(months) | {SHARE: self.basket.share_above(self.above, months).to_numpy()}

    def _parts(self) -> pd.DataFrame:
        """The last period's contributions, the largest first and the remainder last."""
        basket = self.basket
        points = basket.contributions().iloc[-1]
        order = [*points.iloc[:-1].sort_values(ascending=False).index, points.index[-1]]
        headline = basket.headline().iloc[-1]
        columns = {
            "points": points,
            "points_on_period": points / self._annualising(headline),
            "points_on_year": basket.contributions(12).iloc[-1],
            "weight": 100 * basket._sector_shares.iloc[-1],
        }
        return pd.DataFrame(columns, order)

    def _on_period(self, rate: float) -> float:
        return 100 * ((1 + rate / 100) ** (1 / periods.PER_YEAR[self.basket.frequency]) - 1)

    def _annualising(self, headline: float) -> float:
        """What turns points of the period's change into points of its annual rate."""
        plain = self._on_period(headline)
        return headline / plain if plain else periods.PER_YEAR[self.basket.frequency]

    def _as_points(self, rate: float, headline: float) -> float:
        return self._on_period(rate) * self._annualising(headline)

    def _credited(self, points: pd.Series) -> str:
        named = [
            f"{self._inline(str(label))} ({value:+z,.1f}{' points' * (at == 0)})"
            for at, (label, value) in enumerate(points.items())
        ]
        return periods.joined(named)

    def _inline(self, label: str) -> str:
        """Users' labels keep their case."""
        return label.lower() if self.basket.components.id in ENTRIES else label


def span_in_words(months: int) -> str:
    return f"{months} month{'s' * (months > 1)}"


def _rate(value: float) -> str:
    return percent(value, 1)


def _printed(table: pd.DataFrame) -> str:
    text = table.to_string(float_format="{:z,.2f}".format, na_rep="", col_space=11)
    return "\n".join(f"  {line}".rstrip() for line in text.splitlines())
