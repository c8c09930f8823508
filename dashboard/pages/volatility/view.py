"""The Volatility page's settings, and the model that they specify."""

from dataclasses import dataclass, replace
from typing import Any

from core.models.muc import MucResult
from core.models.muc.noise import NOISE_LABELS
from core.models.registry import MODELS
from dashboard.framework.ask import Ask
from dashboard.framework.controls import Choice, Period, Slider, Switch
from dashboard.inputs.page_data import PageData, chosen_data
from dashboard.inputs.series_view import ModelView
from dashboard.panels import controls, trend
from dashboard.panels.posterior import switched_off_only

STEPS = {"muc": ("theta_q", "theta_sigma"), "ucsv": ("theta_eta", "theta_epsilon")}
_MUC, _UCSV = {"model": ("muc",)}, {"model": ("ucsv",)}
# A cycle's ρ has a slider of its own, since it cannot be negative.
_NOISE_SLIDERS = {
    "white": {},
    "ar": {"rho": "rho"},
    "ma": {"ma": "ma"},
    "cycle": {"rho": "damping", **{name: name for name in ("cycle_years", "cycle_share", "slope")}},
}
_SIGNED: Any = {"low": -0.99, "high": 0.99, "step": 0.01, "marks": (-0.99, -0.5, 0, 0.5, 0.99)}


def _noise_slider(noise: str, label: str, help: str, **options: Any) -> Any:
    only_if = _MUC | {"noise": (noise,)}
    return Slider(label, help, automatic="estimate", only_if=only_if, **options).field(None)


@dataclass(frozen=True)
class VolatilityView(ModelView):
    model: str = Choice(
        "Parameterisation", options={"muc": "Shephard", "ucsv": "Stock and Watson"}
    ).field("muc")
    noise: str = Choice("Around the trend", options=NOISE_LABELS, only_if=_MUC).field("white")
    rho: float | None = _noise_slider(
        "ar", "Autocorrelation", "The share of the noise that carries over.", symbol="ρ", **_SIGNED
    )
    ma: float | None = _noise_slider(
        "ma",
        "Echo",
        "The share of a shock that is felt again a period later.",
        symbol="λ",
        **_SIGNED,
    )
    cycle_years: float | None = _noise_slider(
        "cycle",
        "Cycle length",
        "From one peak to the next.",
        unit="years",
        low=0.5,
        high=40,
        step=0.02,
        log=True,
        marks=(0.5, 2, 10, 40),
    )
    damping: float | None = _noise_slider(
        "cycle",
        "Cycle persistence",
        "The share of a swing that survives each period.",
        symbol="ρ",
        low=0,
        high=0.99,
        step=0.01,
        marks=(0, 0.5, 0.99),
    )
    cycle_share: float | None = _noise_slider(
        "cycle",
        "Cycle share",
        "Of the variance around the trend; the rest is white noise.",
        low=0,
        high=1,
        step=0.01,
        marks=(0, 0.5, 1),
    )
    slope: float | None = _noise_slider(
        "cycle",
        "Slope step",
        "Shocks to the trend's slope against those to its level; 0 means no slope.",
        low=0,
        high=0.1,
        step=0.001,
        marks=(0, 0.05, 0.1),
    )
    theta_q: float | None = controls.volatility_step(
        "Signal step", "θq", "signal-to-noise", _MUC
    ).field(None)
    theta_sigma: float | None = controls.volatility_step(
        "Noise step", "θσ", "the noise variance", _MUC
    ).field(None)
    theta_eta: float | None = controls.volatility_step(
        "Permanent step", "θη", "the trend's variance", _UCSV
    ).field(None)
    theta_epsilon: float | None = controls.volatility_step(
        "Transitory step", "θε", "the noise variance", _UCSV
    ).field(None)
    correlation: float = Slider(
        "Correlation",
        "Between the two steps; 0 switches it off.",
        low=-0.95,
        high=0.95,
        step=0.05,
        marks=(-0.95, 0, 0.95),
    ).field(0.0)
    particles: int = controls.PARTICLES.field(10_000)
    horizon: int = controls.HORIZON.field(3)
    fan: str = controls.FAN.field("average")
    parameter: str = controls.PARAMETER.field("theta_q")
    posterior: bool = controls.POSTERIOR.field(False)
    noises: bool = Switch("The comparison of noises", shown=False).field(False)
    comparison: bool = Switch("The comparison", shown=False).field(False)
    split: str | None = Period(
        "Estimate up to",
        "The comparison scores later periods out of sample.",
        group="Comparison of models",
        placeholder="the end",
        only_if={"comparison": ("1",)},
    ).field(None)
    seed: int = controls.SEED.field(0)

    @property
    def noise_sliders(self) -> dict[str, str]:
        """The setting that holds each parameter of the chosen noise."""
        return _NOISE_SLIDERS[self.noise] if self.model == "muc" else {}

    @property
    def sliders(self) -> dict[str, str]:
        """The same, with the two steps."""
        return {name: name for name in STEPS[self.model]} | self.noise_sliders

    @property
    def specification(self) -> trend.LevelModel:
        options = {name: getattr(self, slider) for name, slider in self.sliders.items()}
        options |= {"noise": self.noise} if self.model == "muc" else {}
        return MODELS[self.model].model(
            particles=self.particles, seed=self.seed, correlation=self.correlation, **options
        )

    @property
    def to_sample(self) -> trend.LevelModel:
        off = dict.fromkeys(self.sliders, 0.0)
        # Any correlation but zero means that it is estimated, so its value must not restart that.
        return switched_off_only(self.specification, off, correlation=0.3 * bool(self.correlation))

    @property
    def profiled(self) -> str:
        names = (*self.sliders, "correlation")
        return self.parameter if self.parameter in names else names[0]

    def to_profile(self, fit: MucResult) -> trend.LevelModel:
        """With the estimates held. The curve does not depend on where its own slider stands."""
        held: dict[str, Any] = {name: fit.params[name] for name in self.noise_sliders}
        held[self.profiled] = 5.0 if self.profiled == "cycle_years" else 0.0
        return replace(self.specification, **held)


def fitted(view: VolatilityView, ask: Ask) -> tuple[MucResult, PageData]:
    data = chosen_data(view, ask)
    return ask.long(trend.filtered_trend, view.specification, data.y, view.start).fit, data
