"""Which model should we believe? Each one's forecasts from past origins, against what happened."""

from dashboard.framework.page import Page
from dashboard.pages.record.panels import PANELS
from dashboard.pages.record.recipe import recipe
from dashboard.pages.record.view import RecordView

PAGE = Page("record", "Record", RecordView, PANELS, recipe)
