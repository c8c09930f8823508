"""The settings that choose a page's data."""

from dataclasses import dataclass

from core.data.reader import FileUnits
from core.data.real_rate import MONTHLY_BILLS
from core.periods import Frequency
from dashboard.framework.controls import Choice, Control, Period, SeriesPicker, Switch
from dashboard.framework.views import View

UNITS = {
    "index": "A price index",
    "rate": "Rates in % a year",
    "change": "% on the previous period",
    "change-on-year": "% on a year earlier",
    "year-to-date": "% since last December",
    "previous-period-100": "Previous period = 100",
    "previous-year-100": "A year earlier = 100",
    "december-100": "Last December = 100",
}


@dataclass(frozen=True)
class SeriesView(View):
    """The choice of data, which travels with the user from page to page."""

    series: str = SeriesPicker("Series", group="Data").field("")
    frequency: Frequency | None = Choice(
        "Frequency",
        "Quarters average the index over their months.",
        options={"": "As published", "quarterly": "Quarterly", "annual": "Annual"},
        group="Sample",
    ).field(None)
    start: str | None = Period("From", group="Sample", placeholder="e.g. 1959-06").field(None)
    end: str | None = Period("To", group="Sample", placeholder="latest").field(None)
    bridge: bool = Switch(
        "Bridge short gaps", "Spread a known change over the gap.", group="Sample"
    ).field(True)
    adjust: bool = Switch(
        "Adjust for seasonality", "Remove earlier years' seasonal pattern.", group="Sample"
    ).field(False)
    as_of: str | None = Control("The vintage date").field(None)
    units: FileUnits | None = Choice(
        "The values are",
        "For a series outside the catalogue.",
        options={"": "Automatic", **UNITS},
        group="Data",
    ).field(None)


RATES = Choice(
    "Model rates", options={"log": "Log changes", "percent": "Percent changes"}, shown=False
)


@dataclass(frozen=True)
class ModelView(SeriesView):
    rates: str = RATES.field("log")


SAMPLE_SETTINGS = tuple(name for name in SeriesView.controls() if name not in View.controls())
TRAVELLING = tuple(ModelView.controls())

BILLS = Choice(
    "Bill rate",
    "Three-month bills. Automatic is the monthly rate, unless a slide brings its own.",
    options={
        "": "Automatic",
        MONTHLY_BILLS: "Monthly, to the present",
        "bundled": "Quarterly, to 2009",
    },
    group="Data",
)
HAMILTONS_SAMPLE = {"series": "CPIAUCSL", "start": "1960Q1", "end": "1992Q3"}
