"""The rows of `work`: the space, one block wide, in which a period's stages pass on results."""

VARIANCE = 0  # of the shocks to trend and gap
LAG = VARIANCE + 2  # the lagged gap's mean, then its five covariances
SD = LAG + 6  # of the steps of λ and θ
ROOT, SQUARES = SD + 2, SD + 3  # the two parts of a log density
DRAWN = SD + 4  # a draw of the four linear states
NORMAL = DRAWN + 4
NORMALS_TO_TRACK, NORMALS_TO_LEARN = 6, 22
# Where each use of a normal begins.
STEP, RETRY, STATE, NOISE, WALK = (NORMAL + rows for rows in (0, 4, 6, 11, 17))
# A constant λ or θ takes over the draw of its walk's variance; λ also needs the last row.
BETA_A, NEW_THETA, BETA_B = WALK + 2, WALK + 3, WALK + 4
# The rows from NOISE on become gammas. This far below each are its uniforms, and then its gammas.
TO_CHANCE = NORMAL + NORMALS_TO_LEARN - NOISE
TO_GAMMA = 2 * TO_CHANCE
WORK_ROWS = NORMAL + NORMALS_TO_LEARN + TO_GAMMA
