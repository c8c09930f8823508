"""The page that the app opens on: where is inflation heading, and how sure can we be?"""

from dashboard.framework.page import Page
from dashboard.pages.explore import details, overview, regressors, robust
from dashboard.pages.explore.recipe import recipe
from dashboard.pages.explore.view import ExploreView

PAGE = Page(
    "explore",
    "Explore",
    ExploreView,
    (*overview.PANELS, regressors.PANEL, robust.PANEL, *details.PANELS),
    recipe,
)
