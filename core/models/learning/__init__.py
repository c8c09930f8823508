"""Adaptive learning rules (Berardi and Galimberti 2012)."""

from core.models.learning.model import Learning
from core.models.learning.result import LearningResult
