"""Whose expectations? Models, professionals, households and markets on one page."""

from dashboard.framework.page import Page
from dashboard.pages.expectations.panels import PANELS
from dashboard.pages.expectations.recipe import recipe
from dashboard.pages.expectations.view import ExpectationsView

PAGE = Page("expectations", "Expectations", ExpectationsView, PANELS, recipe)
