"""The pages, in the order of the menu. A new page is one module and one line here."""

from dashboard.page import Page
from dashboard.pages import (
    briefing,
    data,
    explore,
    learning,
    real_rate,
    record,
    regimes,
    seminar,
    surveys,
    volatility,
)

_MODULES = (
    explore,
    briefing,
    volatility,
    regimes,
    real_rate,
    learning,
    surveys,
    record,
    data,
    seminar,
)

PAGES: dict[str, Page] = {module.PAGE.name: module.PAGE for module in _MODULES}
