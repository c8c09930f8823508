"""The Explore page's settings, and the models that they specify."""

import math
from dataclasses import dataclass, replace
from typing import Any

from core.data.catalogue import title_of
from core.data.regressor import Transform
from core.models.als import AdaptiveLeastSquares
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.muc import MartingaleUC
from core.models.registry import MODELS, name_of
from dashboard.framework.controls import (
    Choice,
    Control,
    Numbers,
    SeriesPicker,
    Slider,
    Switch,
    Ticks,
)
from dashboard.inputs.joined import titles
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
_GAUSSIAN = {"errors": ("gaussian",)}
_TRANSFORMS = {
    "": "Rates as they are, an index's growth",
    "level": "Level",
    "log": "Log of the level",
    "change": "Change",
    "growth": "Growth at an annual rate",
}
REGRESSOR_SETTINGS = {
    picker: tuple(f"{name}{suffix}" for name in ("transform", "lags", "path"))
    for picker, suffix in (("regressor", ""), ("regressor2", "2"))
}


def _regressor_controls(label: str, picker: str, after: str = "") -> tuple[Control, ...]:
    """The series, and its transformation, lags and path, which appear once it is chosen."""
    offered = _GAUSSIAN | ({after: ()} if after else {})
    shared: Any = {"group": "Model", "only_if": offered | {picker: ()}}
    options = {"": "None", **titles("UNRATE", "OILPRICEX", "FEDFUNDS", "TB3MS", "GS10")}
    help = "" if after else "Unemployment makes this a Phillips curve."
    return (
        SeriesPicker(label, help, only_if=offered, options=options, also="all"),
        Choice(f"{label}: enters as", options=_TRANSFORMS, **shared),
        Numbers(f"{label}: lags", "0 is the same period; 1 2 3 takes three lags.", **shared),
        Numbers(
            f"{label}: coming values",
            "One for each period after its last, in its own units.",
            placeholder="e.g. 4.3 4.6 5",
            most=60,
            largest=1e12,
            **shared,
        ),
    )


_FIRST = _regressor_controls("Regressor", "regressor")
_SECOND = _regressor_controls("Second regressor", "regressor2", after="regressor")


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
    tails: str = Choice(
        "Tails",
        "Stable tails are fatter: their variance is infinite.",
        options={"t": "Student's t", "stable": "Stable"},
        only_if=_CHANGING,
    ).field("t")
    alpha: float | None = Slider(
        "Stable exponent",
        "Lower means more outliers; 2 is the normal law.",
        symbol="α",
        low=1,
        high=2,
        step=0.01,
        marks=(1, 1.5, 2),
        automatic="estimate",
        only_if=_CHANGING | {"tails": ("stable",)},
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
        only_if=_CHANGING | {"tails": ("t",)},
    ).field(6.0)
    regressor: str | None = _FIRST[0].field(None)
    transform: Transform | None = _FIRST[1].field(None)
    lags: tuple[float, ...] = _FIRST[2].field((0,))
    path: tuple[float, ...] = _FIRST[3].field(())
    regressor2: str | None = _SECOND[0].field(None)
    transform2: Transform | None = _SECOND[1].field(None)
    lags2: tuple[float, ...] = _SECOND[2].field((0,))
    path2: tuple[float, ...] = _SECOND[3].field(())
    slope: int = Slider("The slope", low=0, high=23, whole=True, shown=False).field(0)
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
    def has_regressors(self) -> bool:
        return self.gaussian and self.regressor is not None

    @property
    def model_name(self) -> str:
        stable = ", stable" * (not self.gaussian and self.tails == "stable")
        return f"{MODELS[str(name_of(self.model))].label}({self.order}){stable}"

    @property
    def model(self) -> AdaptiveLeastSquares | AdaptiveLeastSquaresSV:
        return AdaptiveLeastSquares(self.order, self.nsr) if self.gaussian else self.als_sv

    @property
    def als_sv(self) -> AdaptiveLeastSquaresSV:
        model = AdaptiveLeastSquaresSV(
            self.order, self.nsr, self.theta_sigma, None, self.particles, self.seed
        )
        if self.tails == "stable":
            return replace(model, errors="stable", alpha=self.alpha)
        return replace(model, nu=self.nu)

    @property
    def als_sv_to_sample(self) -> AdaptiveLeastSquaresSV:
        off = {"theta_sigma": 0.0, "nu": math.inf, "alpha": 2.0}
        return switched_off_only(self.als_sv, off, nsr=20.0)

    @property
    def muc(self) -> MartingaleUC:
        return MartingaleUC(particles=self.particles, seed=self.seed)

    @property
    def switches(self) -> dict[str, bool]:
        sources = [source for source in SOURCES if self.gaussian or source != "nsr"]
        return {source: source in self.uncertainty for source in sources}
