"""State-space models that users state themselves (Hamilton 1994)."""

from core.models.state_space.estimation import StateSpaceFit, fit_state_space
from core.models.state_space.model import StateSpace
from core.models.state_space.moments import Moments
from core.models.state_space.nonlinear import extended_kalman_filter, grid_filter
