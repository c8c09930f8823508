"""The Explore page's settings, and the models that they specify."""

from dataclasses import dataclass

from core.data.catalogue import EXPECTATIONS
from core.models.als import AdaptiveLeastSquares, AlsResult
from core.models.muc import MartingaleUC
from dashboard.ask import Ask
from dashboard.controls import Choice, Slider, Switch, Ticks
from dashboard.inflation import Inflation
from dashboard.views import FAN, HORIZON, NSR, ORDER, PARTICLES, SEED, SeriesView

PATHS = {"long-run": "Long run", "next": "Next period"}
SOURCES = {
    "coefficients": "Today's coefficients",
    "drift": "Their future drift",
    "noise": "Future noise",
    "nsr": "The NSR itself",
}


@dataclass(frozen=True)
class ExploreView(SeriesView):
    order: int = ORDER.field(1)
    nsr: float | None = NSR.field(None)
    particles: int = PARTICLES.field(10_000)
    horizon: int = HORIZON.field(3)
    uncertainty: tuple[str, ...] = Ticks(
        "Uncertainty in the fan",
        "Without noise the fan is for expected inflation, not for outcomes.",
        options=SOURCES,
        group="Fan chart",
    ).field(("coefficients", "drift", "noise"))
    paths: str = Choice("The paths", options=PATHS, shown=False).field("long-run")
    fan: str = FAN.field("average")
    compare: tuple[str, ...] = Ticks(
        "Lay over the long-run chart",
        "Expectations are downloaded from FRED unless they are in the data folder.",
        options={entry.id: entry.title for entry in EXPECTATIONS},
        group="Compare",
    ).field(())
    coefficient: int = Slider("The coefficient", low=0, high=12, whole=True, shown=False).field(1)
    pvalue: bool = Switch("The simulated p-value", shown=False).field(False)
    seed: int = SEED.field(0)

    @property
    def als(self) -> AdaptiveLeastSquares:
        return AdaptiveLeastSquares(self.order, self.nsr)

    @property
    def muc(self) -> MartingaleUC:
        return MartingaleUC(particles=self.particles, seed=self.seed)

    @property
    def switches(self) -> dict[str, bool]:
        return {source: source in self.uncertainty for source in SOURCES}


def estimated_als(view: ExploreView, data: Inflation, ask: Ask) -> AlsResult:
    return ask.quick(AdaptiveLeastSquares(view.order).fit, data.y, start=view.start)


def chosen_als(view: ExploreView, data: Inflation, ask: Ask) -> AlsResult:
    """A move of the NSR slider reuses the maximised likelihood, and only filters again."""
    estimated = estimated_als(view, data, ask)
    return estimated if view.nsr is None else estimated.with_nsr(view.nsr)
