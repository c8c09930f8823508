"""Every model by its name on the command line. A new model is one line here."""

from core.models.als import AdaptiveLeastSquares
from core.models.muc import MartingaleUC, StockWatsonUC

MODELS: dict[str, type] = {
    "als": AdaptiveLeastSquares,
    "muc": MartingaleUC,
    "ucsv": StockWatsonUC,
}
