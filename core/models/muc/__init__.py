"""Martingale unobserved components (Shephard 2013), in his and in Stock and Watson's terms."""

from core.models.muc.comparison import compare_noise_models, compare_volatility_models
from core.models.muc.model import MartingaleUC, StockWatsonUC
from core.models.muc.result import MucResult, UcsvResult
