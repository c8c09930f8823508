"""What the filters with changing volatility have in common: the rows of a recorded cloud."""

from core.filters.particles.elementary import f32

# A normal distribution, the log of the noise variance σ², the log of a second variance's ratio
# to it, and the log weight. They count from the end, where every full cloud has its last three.
MEAN, VARIANCE, LOG_VARIANCE, LOG_RATIO, LOG_WEIGHT = range(-5, 0)
RECORDED_ROWS = 5

# On standardised data. The product of two such variances still fits in single precision.
LOG_LIMIT = f32(30)
