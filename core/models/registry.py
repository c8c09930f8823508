"""Every model by its name on the command line. A new model is one line here."""

from core.models.als import AdaptiveLeastSquares
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.learning import Learning
from core.models.muc import MartingaleUC, StockWatsonUC
from core.models.real_rate import RealRate
from core.models.regimes import MarkovSwitching
from core.models.robust_level import RobustLevel
from core.models.sticky import StickyInformation

MODELS: dict[str, type] = {
    "als": AdaptiveLeastSquares,
    "muc": MartingaleUC,
    "ucsv": StockWatsonUC,
    "als-sv": AdaptiveLeastSquaresSV,
    "learning": Learning,
    "robust-level": RobustLevel,
    "real-rate": RealRate,
    "regimes": MarkovSwitching,
    "sticky": StickyInformation,
}
