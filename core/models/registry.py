"""Every model by its name on the command line. A new model is one entry here."""

from dataclasses import KW_ONLY, dataclass

from core.models.als import AdaptiveLeastSquares
from core.models.als.fixed_test import FixedTest
from core.models.als.taylor import TaylorRule
from core.models.als.var import AdaptiveVAR
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.learning import Learning
from core.models.muc import MartingaleUC, StockWatsonUC
from core.models.real_rate import RealRate
from core.models.regimes import MarkovSwitching
from core.models.robust_level import RobustLevel
from core.models.sectors import SectorTrend
from core.models.sticky import StickyInformation
from core.models.trend_gap import CoreTrend, TrendGap
from core.sample import Subject


@dataclass(frozen=True)
class Entry:
    model: type
    label: str
    """Short, for legends."""
    title: str
    colour: str = "data"
    """One of those in assets/css/colours.css."""
    _: KW_ONLY
    inputs: tuple[Subject, ...] = ("inflation",)
    """What it can be fitted to; the first is the default. A model of a basket has none."""
    in_record: bool = True
    in_pool: bool = True
    """In the learned pool, if it is in the record."""
    extra_test: type | None = None
    """A dataclass of further options, whose `run(result)` gives JSON keys and a line of text."""


MODELS = {
    "als": Entry(
        AdaptiveLeastSquares, "ALS", "Adaptive Least Squares (ALS)", "filter", extra_test=FixedTest
    ),
    "muc": Entry(MartingaleUC, "MUC", "Martingale trend (MUC)", "green"),
    "ucsv": Entry(StockWatsonUC, "UCSV", "Stock and Watson (UCSV)", "sky"),
    "als-sv": Entry(AdaptiveLeastSquaresSV, "ALS-SV", "ALS with changing volatility", "purple"),
    "learning": Entry(Learning, "Learning", "Constant-gain learning", "gold"),
    "robust-level": Entry(RobustLevel, "Robust", "Robust local level", "smoother"),
    "real-rate": Entry(RealRate, "Real rate", "Real rate", inputs=("real-rate",), in_record=False),
    "regimes": Entry(
        MarkovSwitching, "Regimes", "Three regimes", "muted", inputs=("inflation", "real-rate")
    ),
    "sticky": Entry(
        StickyInformation, "Sticky", "Sticky information", inputs=("surveys",), in_record=False
    ),
    "als-var": Entry(AdaptiveVAR, "ALS-VAR", "VAR by ALS", in_record=False, in_pool=False),
    "taylor": Entry(TaylorRule, "Taylor rule", "Taylor rule", inputs=("policy",), in_record=False),
    "trend-gap": Entry(TrendGap, "Trend-gap", "Trend, gap and outliers", "brown", in_pool=False),
    "core-trend": Entry(
        CoreTrend,
        "Core trend",
        "Core trend and wedge",
        "rose",
        inputs=("with-core",),
        in_pool=False,
    ),
    "sectors": Entry(SectorTrend, "Sectors", "Trend from sectors", inputs=(), in_record=False),
}


def names_in_record() -> list[str]:
    return [name for name, entry in MODELS.items() if entry.in_record]


def name_of(model: object) -> str | None:
    """Under which this specification's class is registered."""
    return next((name for name, entry in MODELS.items() if type(model) is entry.model), None)
