"""Markov switching (Hamilton 1994, section 4)."""

from core.models.regimes.model import MarkovSwitching
from core.models.regimes.result import RegimesResult
