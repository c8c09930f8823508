"""What a Gaussian filter knows about a vector in each period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.errors import require_integer
from core.result import LEVEL, normal_band


@dataclass(frozen=True, eq=False)
class Moments:
    """The normal distribution of a vector in each period.

    `mean` has shape (periods, k) and `covariance` (periods, k, k).

    While a diffuse start leaves an element unknown, its mean is NaN and its variance infinite.
    """

    index: pd.Index
    mean: np.ndarray
    covariance: np.ndarray

    @property
    def variance(self) -> np.ndarray:
        """The diagonal of each covariance, of shape (periods, k)."""
        return self.covariance.diagonal(axis1=1, axis2=2)

    def band(self, element: int = 0, level: float = LEVEL) -> pd.DataFrame:
        """Columns `estimate`, `lower` and `upper` for one element of the vector."""
        require_integer(element, "element", 0, self.mean.shape[1] - 1)
        return normal_band(self.index, self.mean[:, element], self.variance[:, element], level)
