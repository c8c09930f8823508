"""For the morning of a release: the forecast to quote, what moved it, and a cross-check."""

from dashboard.framework.page import Page
from dashboard.pages.briefing import components, cross_check, overview, what_if
from dashboard.pages.briefing.recipe import recipe
from dashboard.pages.briefing.view import BriefingView

PANELS = (overview.PANEL, what_if.PANEL, cross_check.PANEL, cross_check.NEWS, components.PANEL)
PAGE = Page("briefing", "Briefing", BriefingView, PANELS, recipe)
