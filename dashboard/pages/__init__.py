"""The pages, in the order of the menu. A new page is one module and one line here."""

from dashboard.page import Page
from dashboard.pages import (
    data,
    explore,
    learning,
    real_rate,
    regimes,
    seminar,
    surveys,
    volatility,
)

_MODULES = (explore, volatility, regimes, real_rate, learning, surveys, data, seminar)

PAGES: dict[str, Page] = {module.PAGE.name: module.PAGE for module in _MODULES}
