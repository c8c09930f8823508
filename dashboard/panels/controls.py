"""The controls that several pages share."""

from collections.abc import Mapping

from core.forecasts import LARGEST_SEED
from dashboard.figures.fan import FAN_SHOWS
from dashboard.figures.formatting import SYMBOLS
from dashboard.framework.controls import Choice, Slider, Switch

ORDER = Slider(
    "AR order",
    "How many past periods help to predict the next.",
    symbol="p",
    unit="lags",
    low=0,
    high=12,
    whole=True,
    marks=(0, 2, 4, 6, 8, 10, 12),
)
NSR = Slider(
    "Noise-to-signal ratio",
    "Higher means a longer memory. Gold marks the estimate and its 95% interval.",
    symbol="NSR",
    low=0.1,
    high=1000,
    step=0.02,
    log=True,
    infinite=True,
    marks=(0.1, 1, 10, 100),
    automatic="estimate",
)
PARTICLES = Slider(
    "Particles",
    "More take longer and give less random error.",
    symbol="M",
    low=100,
    high=200_000,
    step=0.1,
    log=True,
    whole=True,
    marks=(100, 1000, 10_000, 200_000),
)


def volatility_step(
    label: str, symbol: str, of: str, only_if: Mapping[str, tuple[str, ...]]
) -> Slider:
    return Slider(
        label,
        f"Typical change each period in the log of {of}; 0 holds it fixed.",
        symbol=symbol,
        low=0,
        high=1.2,
        step=0.01,
        marks=(0, 0.4, 0.8, 1.2),
        automatic="default",
        only_if=only_if,
    )


HORIZON = Slider(
    "Horizon",
    "How far ahead the fan reaches.",
    symbol="h",
    unit="years",
    group="Fan chart",
    low=1,
    high=10,
    whole=True,
    marks=(1, 3, 5, 10),
)
FAN = Choice("The fan shows", options=FAN_SHOWS, shown=False)
PATHS = Choice("The paths", options={"long-run": "Long run", "next": "Next period"}, shown=False)
PARAMETER = Choice("The parameter", options=SYMBOLS, shown=False)
POSTERIOR = Switch("The posterior", shown=False)
SEED = Slider("The seed", low=0, high=LARGEST_SEED, whole=True, shown=False)
