"""A local level with Student-t errors, by Kitagawa's grid filter (Hamilton 1994, section 5.1)."""

from core.models.robust_level.model import RobustLevel
from core.models.robust_level.result import RobustLevelResult
