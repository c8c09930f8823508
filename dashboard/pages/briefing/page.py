"""For the morning of a release: what every model now says, and what the new figure changed."""

from dashboard.framework.page import Page
from dashboard.pages.briefing import components, overview, what_if
from dashboard.pages.briefing.recipe import recipe
from dashboard.pages.briefing.view import BriefingView

PANELS = (overview.PANEL, what_if.PANEL, overview.NEWS, components.PANEL)
PAGE = Page("briefing", "Briefing", BriefingView, PANELS, recipe)
