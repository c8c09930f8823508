"""The pages, in the order of the menu. Each is a package with `page.py` and `method.md`."""

from dashboard.pages.briefing.page import PAGE as BRIEFING
from dashboard.pages.data.page import PAGE as DATA
from dashboard.pages.expectations.page import PAGE as EXPECTATIONS
from dashboard.pages.explore.page import PAGE as EXPLORE
from dashboard.pages.learning.page import PAGE as LEARNING
from dashboard.pages.policy.page import PAGE as POLICY
from dashboard.pages.real_rate.page import PAGE as REAL_RATE
from dashboard.pages.record.page import PAGE as RECORD
from dashboard.pages.regimes.page import PAGE as REGIMES
from dashboard.pages.sectors.page import PAGE as SECTORS
from dashboard.pages.seminar.page import PAGE as SEMINAR
from dashboard.pages.surveys.page import PAGE as SURVEYS
from dashboard.pages.volatility.page import PAGE as VOLATILITY

_MENU = (EXPLORE, BRIEFING, SECTORS, VOLATILITY, REGIMES, REAL_RATE, LEARNING, SURVEYS, RECORD)
PAGES = {page.name: page for page in (*_MENU, EXPECTATIONS, POLICY, DATA, SEMINAR)}
