"""The filters as their papers write them, in plain NumPy. Start reading here.

The models run the compiled modules in `core.filters`, which give the same answers but are arranged
for speed and for hard cases. Tests hold each of them to its twin. A twin keeps its paper's symbols
and equation numbers, names every array's shape, checks no input and imports nothing compiled.

| Twin            | Compiled module        | Paper                                | Model        |
|-----------------|------------------------|--------------------------------------|--------------|
| `als`           | `als`                  | McCulloch (2024), section III        | als          |
| `als_var`       | `als`                  | McCulloch (2024), section VIII       | als-var      |
| `taylor`        | `als`                  | McCulloch (2024), section VIII       | taylor       |
| `learning`      | `learning`             | Berardi and Galimberti (2012)        | learning     |
| `kalman`        | `kalman`               | Hamilton (1994), section 2           | `StateSpace` |
| `kalman_scalar` | `kalman_scalar`        | Hamilton (1994), section 3.5         | real-rate    |
| `markov`        | `markov`               | Hamilton (1994), section 4           | regimes      |
| `grid_level`    | `grid_level`           | Hamilton (1994), section 5.1         | robust-level |
| `muc`           | `particles.level`      | Shephard (2013), section 4           | muc, ucsv    |
| `muc_components` | `particles.components` | Shephard (2013), section 2.3.1      | muc          |
| `als_sv`        | `particles.regression` | none: see docs/models/als-sv.md      | als-sv       |
| `trend_gap`     | `trend_gap`            | none: see docs/models/trend-gap.md   | trend-gap    |
| `sticky`        | `sticky.forward`       | Mertens and Nason (2020), S3         | sticky       |
| `sticky_kalman` | `sticky.recursions`    | Mertens and Nason (2020), S1, S3.1.3 | sticky       |
| `sectors`       | `sectors.sweep`        | Stock and Watson (2016)              | sectors      |
| `weights`       | `particles.weights`    | Shephard (2013), (54) to (56)        | (shared)     |

`core.filters.grid` and `core.filters.extended` are NumPy already. The particle smoothers and the
simulation of futures have no twins.

Throughout, T counts periods, M counts particles, and NaN is a missing observation. `terms` holds
each period's log predictive density, and its sum is the log likelihood.
"""
