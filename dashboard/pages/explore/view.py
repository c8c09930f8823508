"""The Explore page's settings, and the models that they specify."""

import math
from dataclasses import dataclass

from core.data.catalogue import title_of
from core.models.als import AdaptiveLeastSquares
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.muc import MartingaleUC
from core.models.registry import MODELS, name_of
from dashboard.framework.controls import Choice, Control, Slider, Switch, Ticks
from dashboard.inputs.series_view import ModelView
from dashboard.panels import controls
from dashboard.panels.posterior import switched_off_only

SOURCES = {
    "coefficients": "Today's coefficients",
    "drift": "Their future drift",
    "noise": "Future noise",
    "nsr": "The NSR itself (Gaussian errors only)",
}
OVERLAYS = ("EXPINF1YR", "EXPINF10YR", "MICH", "T5YIFR")
_CHANGING = {"errors": ("changing",)}


@dataclass(frozen=True)
class ExploreView(ModelView):
    errors: str = Choice(
        "Errors",
        options={"gaussian": "Gaussian errors", "changing": "Changing volatility and fat tails"},
    ).field("gaussian")
    order: int = controls.ORDER.field(1)
    nsr: float | None = controls.NSR.field(None)
    particles: int = controls.PARTICLES.field(10_000)
    theta_sigma: float | None = controls.volatility_step(
        "Noise volatility", "θσ", "the noise variance", _CHANGING
    ).field(None)
    nu: float = Slider(
        "Tail thinness",
        "Degrees of freedom: fewer means more outliers.",
        symbol="ν",
        low=2.5,
        high=100,
        step=0.05,
        log=True,
        infinite=True,
        marks=(2.5, 6, 15, 40),
        only_if=_CHANGING,
    ).field(6.0)
    horizon: int = controls.HORIZON.field(3)
    uncertainty: tuple[str, ...] = Ticks(
        "Uncertainty in the fan",
        "Without noise the fan is for expected inflation, not for outcomes.",
        options=SOURCES,
        group="Fan chart",
    ).field(("coefficients", "drift", "noise"))
    paths: str = controls.PATHS.field("long-run")
    fan: str = controls.FAN.field("average")
    robust: bool = Switch(
        "Outlier-proof trend", "A local level with Student-t errors.", group="Compare"
    ).field(False)
    compare: tuple[str, ...] = Ticks(
        "Market and survey expectations",
        "Downloaded from FRED unless they are in the data folder. The Expectations page has more.",
        options={id: title_of(id) for id in OVERLAYS},
        group="Compare",
    ).field(())
    pinned: str = Control("The pinned run").field("")
    coefficient: int = Slider("The coefficient", low=0, high=12, whole=True, shown=False).field(1)
    pvalue: bool = Switch("The simulated p-value", shown=False).field(False)
    posterior: bool = controls.POSTERIOR.field(False)
    parameter: str = controls.PARAMETER.field("nsr")
    seed: int = controls.SEED.field(0)

    @property
    def gaussian(self) -> bool:
        return self.errors == "gaussian"

    @property
    def model_name(self) -> str:
        return f"{MODELS[str(name_of(self.model))].label}({self.order})"

    @property
    def model(self) -> AdaptiveLeastSquares | AdaptiveLeastSquaresSV:
        return AdaptiveLeastSquares(self.order, self.nsr) if self.gaussian else self.als_sv

    @property
    def als_sv(self) -> AdaptiveLeastSquaresSV:
        return AdaptiveLeastSquaresSV(
            self.order, self.nsr, self.theta_sigma, self.nu, self.particles, self.seed
        )

    @property
    def als_sv_to_sample(self) -> AdaptiveLeastSquaresSV:
        return switched_off_only(self.als_sv, {"theta_sigma": 0.0, "nu": math.inf}, nsr=20.0)

    @property
    def muc(self) -> MartingaleUC:
        return MartingaleUC(particles=self.particles, seed=self.seed)

    @property
    def switches(self) -> dict[str, bool]:
        sources = [source for source in SOURCES if self.gaussian or source != "nsr"]
        return {source: source in self.uncertainty for source in sources}
