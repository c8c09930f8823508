"""The span of time that a forecast is about, counted in periods from its origin."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view


class Window(NamedTuple):
    """Inflation from the price level `start` periods after the origin to that at `end`.

    Each level is the average of so many periods up to its own: with monthly data, 3 makes it a
    quarter's. A month's rate then counts by the share of the last quarter that it reaches, less
    the share of the first.
    """

    start: int
    end: int
    averaged: int = 1

    def ahead(self) -> np.ndarray:
        """(1, end): the weights on the periods after the origin, as a target of `passes`."""
        return self._weights(1, self.end)[None]

    def known_part(self, known: np.ndarray) -> float:
        """What the rates up to the origin contribute already."""
        weights = self._weights(self._first, 0)
        if len(weights) > len(known):
            return np.nan
        return float(weights @ known[len(known) - len(weights) :])

    def outcomes(self, y: pd.Series, origins: pd.PeriodIndex) -> np.ndarray:
        """NaN unless every rate in the window is there."""
        span = pd.period_range(origins[0] + self._first, origins[-1] + self.end)
        weights = self._weights(self._first, self.end)
        windows = sliding_window_view(y.reindex(span).to_numpy(float), len(weights))
        return windows[origins.asi8 - origins.asi8[0]] @ weights

    @property
    def _first(self) -> int:
        return self.start - self.averaged + 2

    def _weights(self, first: int, last: int) -> np.ndarray:
        steps = np.arange(first, last + 1)
        until, since = (np.clip(at - steps + 1, 0, self.averaged) for at in (self.end, self.start))
        return (until - since) / (self.averaged * (self.end - self.start))
