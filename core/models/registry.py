"""Every model by its name on the command line. A new model is one line here."""

from core.models.als import AdaptiveLeastSquares
from core.models.muc import MartingaleUC
from core.models.muc import StockWatsonUC
from core.models.als_sv import AdaptiveLeastSquaresSV
from core.models.learning import Learning
from core.models.regimes import MarkovSwitching

MODELS: dict[str, type] = {
    "als": AdaptiveLeastSquares,
    "muc": MartingaleUC,
    "ucsv": StockWatsonUC,
    "als-sv": AdaptiveLeastSquaresSV,
    "learning": Learning,
    "regimes": MarkovSwitching,
}
