"""The specification of the trend from sectors, and the running of its chains."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.errors import InputError, require_integer, require_number
from core.forecasts import LARGEST_SEED
from core.models.sectors.chains import Position, Stretch, Task
from core.models.sectors.panel import take_panel
from core.models.sectors.result import SectorTrendResult, summarise
from core.models.shared.specification import option
from core.periods import PeriodLike
from core.runtime import work

FEWEST_DRAWS, MOST_DRAWS, MOST_CHAINS = 10, 20_000, 64
_FEWEST_PER_CHAIN, _SHORTEST_WARM_UP = 8, 50
# A chunk draws about this many rates, which takes a few tenths of a second.
_CHUNK, _LONGEST_STRETCH = 500_000, 100


@dataclass(frozen=True)
class SectorTrend:
    """The trend from sectors: common and sector trends, with changing volatility and outliers.

    Stock and Watson (2016), as the New York Fed runs it for its Multivariate Core Trend. Unlike
    other models it takes and gives annualised percent changes, and not log changes.
    """

    draws: int = option(3000, "Number of draws to keep, from all chains together.")
    seed: int = option(0, "Seed of the random numbers.")
    exclude: tuple[str, ...] = ()
    """Sectors that stay in the model but have no weight in the trend."""
    chains: int = option(4, "Number of independent chains; each can use a core.")
    scale: float | None = option(
        None,
        "Stretch the New York Fed's priors for data this many times as variable as the US's.  "
        "[default: 1 for the CPI and PCE, and measured for a file]",
    )

    def __post_init__(self) -> None:
        require_integer(self.draws, "draws", FEWEST_DRAWS, MOST_DRAWS)
        require_integer(self.seed, "seed", 0, LARGEST_SEED)
        require_integer(self.chains, "chains", 1, MOST_CHAINS)
        if self.scale is not None:
            require_number(self.scale, "scale", 1e-3, 1e6)
        try:
            labels = [self.exclude] if isinstance(self.exclude, str) else list(self.exclude)
        except TypeError:
            raise InputError("exclude must be a list of sectors' labels.", "exclude") from None
        object.__setattr__(self, "exclude", tuple(dict.fromkeys(map(str, labels))))

    def fit(
        self,
        rates: pd.DataFrame,
        weights: pd.DataFrame | pd.Series,
        *,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
    ) -> SectorTrendResult:
        """`rates` has a column for each sector, of 100 ((P_t / P_t-1)^n - 1) with n periods a year.

        `weights` are shares or spending under the same labels, by period or constant. While the
        chains run, results from the draws so far are published.
        """
        panel = take_panel(rates, weights, self.exclude, start, end)
        task = Task.of(panel, panel.units(self.scale))
        kept = max(math.ceil(self.draws / self.chains), _FEWEST_PER_CHAIN)
        longest = int(np.clip(_CHUNK // panel.rates.size, _FEWEST_PER_CHAIN, _LONGEST_STRETCH))
        warm_up = list(_lengths(max(kept // 2, _SHORTEST_WARM_UP), longest))
        lengths = warm_up + list(_lengths(kept, longest))

        positions = [Position(np.random.default_rng([self.seed, n])) for n in range(self.chains)]
        rounds: list[tuple[Stretch, ...]] = []
        sums = np.zeros((2, *panel.rates.shape))
        for number, length in enumerate(lengths):
            done, whole = sum(lengths[:number]), sum(lengths)
            with work.part_of_the_work(done / whole, (done + length) / whole):
                items = [(position, length) for position in positions]
                results = work.run_chunks(task.advance, items, "Drawing the trend")
            if number <= len(warm_up):
                rounds, sums = [], 0 * sums
            positions = [position for position, _, _ in results]
            rounds.append(tuple(stretch for _, stretch, _ in results))
            sums = sums + sum(part for _, _, part in results)
            if work.is_watched() and number + 1 < len(lengths) and _worth_showing(number):
                work.publish(summarise(self, panel, task, rounds, sums, complete=False))
        return summarise(self, panel, task, rounds, sums, complete=True)


def _lengths(total: int, longest: int) -> Iterator[int]:
    count = math.ceil(total / longest)
    return (total // count + (n < total % count) for n in range(count))


def _worth_showing(number: int) -> bool:
    """Each of the first rounds, and then whenever the draws have grown by about a quarter."""
    return number < 4 or int(math.log(number + 1, 1.25)) > int(math.log(number, 1.25))
