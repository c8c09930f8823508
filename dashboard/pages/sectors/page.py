"""Under the headline: whether a period's inflation was broad, and which sectors drove it."""

from dashboard.framework.page import Page
from dashboard.pages.sectors import panels, record, trend
from dashboard.pages.sectors.recipe import recipe
from dashboard.pages.sectors.view import SectorsView

PANELS = (panels.OVERVIEW, panels.MEASURES, trend.PANEL, panels.SECTORS, record.PANEL)
PAGE = Page("sectors", "Sectors", SectorsView, PANELS, recipe)
