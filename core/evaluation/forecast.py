"""The forecast to quote: the equal pool at the newest origin, in the units of a release."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from core import display, periods
from core.data.prepare import NOT_INFLATION, PreparedData, prepare
from core.data.request import DataRequest
from core.data.series import PriceSeries
from core.doubts import Doubts, doubts_about
from core.errors import InputError, require_integer
from core.evaluation import changes, passes, seasons, wording, year_ahead
from core.evaluation.mixture import Mixture
from core.evaluation.record import BANDS, POOL, Record
from core.evaluation.run import LONGEST_YEARS, MOST_ORIGINS, evaluate
from core.evaluation.scores import quantile
from core.evaluation.today import Today
from core.forecasts import FAN_QUANTILES, LARGEST_SEED, percent_change
from core.result import strict_json
from core.sample import Sample

_CALENDAR_YEARS = 3
_OTHER_SEEDS = 8


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """The forecast to quote, with its fan, its causes and its record.

    Every figure is a percent change, as statistics offices publish it, unless it says log.
    """

    _today: Today
    _mixture: Mixture
    """Its targets: the averages up to each period of a year and over 1 to 10, and the calendar."""
    _medians: dict[str, float]
    """Next year's, from the last origin's forecast to this one's: see `changes.medians`."""
    _omissions: tuple[str, ...]
    _published: pd.Series | None
    """The publisher's own changes on the year."""
    _seed: int
    _kept: dict[str, Any] = field(default_factory=dict)

    @property
    def sample(self) -> Sample:
        return self._today.sample

    @property
    def origin(self) -> pd.Period:
        """The last period of the data."""
        return self.sample.index[-1]

    @property
    def next_year(self) -> pd.Series:
        """Five quantiles of the change in prices over the year after the origin."""
        return self._in_percent(self.next_year_log)

    @property
    def next_year_log(self) -> pd.Series:
        """The same in the models' units: what the record holds for this origin."""
        return self._bands(self.sample.per_year - 1)

    @property
    def next_release(self) -> pd.Series:
        """Of the change from the origin to the next period, not annualised."""
        return self._in_percent(self._bands(0) / self.sample.per_year)

    def fan(self) -> pd.DataFrame:
        """Of the change on a year earlier, in each period from the origin for a year on."""
        year = self._mixture.percentiles[-1, : self.sample.per_year]
        fan = self._in_percent(year_ahead.fan(self.sample, year))
        fan.iloc[0] = self.past().iloc[-1]
        return fan

    def past(self) -> pd.Series:
        """The change on a year earlier in each period of the data, which the fan continues."""
        own = self._in_percent(self._today.y.rolling(self.sample.per_year).mean()).loc[
            : self.origin
        ]
        return own if self._published is None else self._published.reindex(own.index).fillna(own)

    def calendar(self) -> pd.DataFrame:
        """By year: the fourth quarter on the one before, or for annual data the year's own rate."""
        years, known, _ = _calendar_targets(self._today)
        rows = [self._bands(row - len(years)) + part for row, part in enumerate(known)]
        return self._in_percent(pd.DataFrame(rows, pd.Index(years, name="year")))

    def horizons(self) -> pd.DataFrame:
        """By the number of years, 1 to 10: the average yearly change over them."""
        rows = [self._bands(self.sample.per_year + row) for row in range(LONGEST_YEARS)]
        return self._in_percent(pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="years")))

    def members(self) -> pd.DataFrame:
        """Those in the pool: next year's quantiles, and the `weight`."""
        year, rows = self.sample.per_year - 1, {}
        weights = self._mixture.weights[-1]
        for (name, member), weight in zip(self._mixture.members.items(), weights, strict=True):
            if weight:
                rows[name] = [*self._in_percent(_five(member[-1, year])), weight]
        return pd.DataFrame(list(rows.values()), list(rows), [*BANDS, "weight"])

    def source_of(self, data: PreparedData) -> str:
        """The data's `source`, less any companion that is too old to be in today's pool."""
        source, members = data.source, self.members().index
        for companion, member in {"core": "core-trend", "survey": "survey"}.items():
            if member not in members:
                source = source.replace(data._credits.get(companion, ""), "")
        return source

    def chances(self, levels: Sequence[float]) -> pd.DataFrame:
        """The probability that next year's change lies in each interval that `levels` mark."""
        year, present = self.sample.per_year - 1, self.members().index
        forecasts = {POOL: self._mixture.percentiles} | {
            n: self._mixture.members[n] for n in present
        }
        years = {name: self._in_percent(each[-1, year]) for name, each in forecasts.items()}
        return year_ahead.chances(years, levels)

    def change(self) -> pd.Series:
        """Next year's median at the `previous` origin, what has moved it since, and the `total`.

        The causes are `revisions`, `new_figure`, `core` and `survey`. One that cannot be measured,
        or has no member, is NaN.
        """
        medians = self._in_percent(pd.Series(self._medians, dtype=float))
        moves = medians.diff().reindex(changes.CAUSES)
        previous = float(medians.get("previous", np.nan))
        total = float(self.next_year["median"]) - previous
        return pd.Series({"previous": previous, **moves, "total": total})

    @property
    def previous_origin(self) -> pd.Period | None:
        """The origin of the forecast that `change` compares with, if there is one."""
        return self._today.history.origins[-2] if self._medians else None

    def record(self) -> Record | None:
        """The pool's forecasts from every origin up to this one; None if the data is too short.

        It takes a few seconds the first time.
        """
        if "record" not in self._kept:
            today, found = self._today, None
            if len(today.history.origins) > 1:
                first = str(today.history.origins[-MOST_ORIGINS:][0])
                options = {"start": first, "seed": self._seed, **today.companions}
                found = evaluate(today.history.latest, models=[POOL], **options)
            self._kept["record"] = found
        return self._kept["record"]

    @property
    def mc_error(self) -> dict[str, float]:
        """The standard deviation of `next_year`'s median over seeds. It takes eight more runs."""
        if "mc_error" not in self._kept:
            today = self._today
            seeds = np.random.default_rng(self._seed).integers(LARGEST_SEED, size=_OTHER_SEEDS)
            runs = today.mixtures(today.coming_year, seeds.tolist())
            medians = np.array([quantile(run.percentiles[-1, -1], 0.5) for run in runs])
            self._kept["mc_error"] = float(np.std(self._in_percent(medians), ddof=1))
        return {"next_year": self._kept["mc_error"]}

    @property
    def spread(self) -> float:
        """How many times as wide as the plain mixture the pool is, after its recent errors."""
        return float(self._mixture.spreads[-1])

    @property
    def doubt(self) -> str:
        """Why the forecast is not to be trusted; as a rule, empty."""
        return self._doubts.forecast

    @property
    def notes(self) -> tuple[str, ...]:
        """Doubts, the notes on the data, and why any member is missing."""
        failures = {name: each[-1] for name, each in self._mixture.failures.items() if each[-1]}
        return (
            *self._doubts.notes("Check the data, and compare the members."),
            *wording.cautions(self.next_year, self.members()),
            *self.sample.notes,
            *[seasons.NOTE] * self._mixture.adjusted,
            *wording.remarks(self._today, failures),
            *self._omissions,
        )

    def sentence(self, record: Record | None = None) -> str:
        """To paste into a note. Given `record()`, it also says how such forecasts have fared."""
        return wording.sentence(self._main_facts(record), self.doubt)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON values: None for what is undefined."""
        return strict_json(self._facts())

    def summary(self) -> str:
        """The forecast, its members and its record, as text. It waits for the record."""
        record = self.record()
        scores = None if record is None else record.by_period()
        return display.Summary(wording.summary(self._facts(), scores))

    def _in_percent(self, rates: Any) -> Any:
        """From the models' units. Rates that a file gave ready-made keep their own."""
        return rates if self._today.y.attrs.get("as_given") else percent_change(rates)

    def __repr__(self) -> str:
        return f"<Forecast: {self.sample.name} from {self.origin}>"

    def _repr_html_(self) -> str:
        """Without waiting for the record, unless it has been made."""
        sentence = display.paragraph(self.sentence(self._kept.get("record")))
        years = self.calendar().rename("Calendar {}".format).rename_axis(None)
        rows = pd.concat([self.next_year.to_frame("Next year").T, years])
        title = f"Forecast: {self.sample.name} from {periods.in_words(self.origin)}, in percent"
        return display.card(title, sentence, display.table(rows, "z,.1f"), notes=self.notes)

    @property
    def _doubts(self) -> Doubts:
        if self.sample.per_year > 1 and self._today.y.attrs.get("overlapping"):
            return Doubts("the series holds 12-month rates, and it needs the price index")
        return doubts_about(self.sample, self.next_year_log["median"])

    def _main_facts(self, record: Record | None) -> dict[str, Any]:
        since = self.previous_origin
        return {
            "series": self.sample.name,
            "frequency": self.sample.frequency,
            "origin": str(self.origin),
            "next_year": self.next_year.to_dict(),
            "change": {"since": None if since is None else str(since), **self.change()},
            "record": _track_record(record),
        }

    def _facts(self) -> dict[str, Any]:
        return self._main_facts(self.record()) | {
            "next_year_log": self.next_year_log.to_dict(),
            "next_release": {"period": str(self.origin + 1), **self.next_release},
            "calendar": self.calendar().reset_index().to_dict("records"),
            "horizons": self.horizons().reset_index().to_dict("records"),
            "members": self.members().to_dict("index"),
            "spread": self.spread,
            "mc_error": self.mc_error,
            "sentence": self.sentence(self.record()),
            "notes": self.notes,
        }

    def _bands(self, target: int) -> pd.Series:
        return pd.Series(_five(self._mixture.percentiles[-1, target]), BANDS)


def forecast(
    data: DataRequest | PreparedData | PriceSeries | pd.Series | str,
    *,
    core: pd.Series | None = None,
    survey: pd.DataFrame | None = None,
    readings: Sequence[float] = (),
    annualised: bool = False,
    seed: int = 0,
) -> Forecast:
    """The equal pool's forecast from the end of the data.

    A request finds the core and the survey as the command does. With plain rates, give them as
    for `evaluate`. `readings` are supposed to follow the data, as for `outlook`.
    """
    require_integer(seed, "seed", 0, LARGEST_SEED)
    if isinstance(data, PriceSeries | str):
        data = DataRequest(data)
    if isinstance(data, DataRequest):
        data = prepare(replace(data, subject="forecast"))
    y, start, earlier, published = data, None, None, None
    omissions: tuple[str, ...] = ()
    if isinstance(data, PreparedData):
        if data.request.subject in NOT_INFLATION:
            raise InputError("Only inflation can be forecast; leave the subject out.", "subject")
        y, start, earlier, omissions = data.y, data.request.start, data._earlier, data.omissions
        published = None if data.y.attrs.get("as_given") else data.changes["change_on_year"]
        core = data.companions.get("core") if core is None else core
        survey = data.companions.get("survey") if survey is None else survey
    today = Today.of(y, start, core, survey, readings, annualised)
    per_year = today.sample.per_year
    years = passes.averages(range(per_year, LONGEST_YEARS * per_year + 1, per_year))
    targets = passes.stacked(today.coming_year, years, _calendar_targets(today)[2])
    mixture = today.mixture(targets, seed, origins=2)
    medians = changes.medians(today, mixture, earlier, seed)
    return Forecast(today, mixture, medians, omissions, published, seed)


def _track_record(record: Record | None) -> dict[str, Any]:
    """Of the origins that have an outcome."""
    keys = ["relative_rmse", "dm_pvalue", "coverage50", "coverage90"]
    scored = [] if record is None else list(record.forecasts(POOL)["outcome"].dropna().index)
    if record is None or not scored:
        return dict.fromkeys([*keys, "start", "end"]) | {"scored": 0}
    span = {"start": str(scored[0]), "end": str(scored[-1]), "scored": len(scored)}
    return record.scores().loc[POOL, keys].to_dict() | span


def _five(percentiles: np.ndarray) -> np.ndarray:
    return np.array([quantile(percentiles, level) for level in FAN_QUANTILES])


def _calendar_targets(today: Today) -> tuple[list[int], list[float], np.ndarray]:
    """The years, the part of each that is known, and the weights on the periods to come.

    A quarter's price is the average of its months', so a month's rate counts by the share of the
    fourth quarter that it reaches, less the share of the one a year before.
    """
    origin, per_year = today.sample.index[-1], today.sample.per_year
    years = list(range((origin + 1).year, (origin + 1).year + _CALENDAR_YEARS))
    parts = max(per_year // 4, 1)
    ahead = np.arange(-2 * per_year + 1, _CALENDAR_YEARS * per_year + 1)
    ends = np.array([periods.parse_period(y, today.sample.frequency, "end").ordinal for y in years])
    left = ends[:, None] - origin.ordinal - ahead + 1
    weights = (np.clip(left, 0, parts) - np.clip(left - per_year, 0, parts)) / (parts * per_year)
    past = today.y.reindex(pd.period_range(end=origin, periods=2 * per_year)).to_numpy()
    known = [float(row[row > 0] @ past[row > 0]) for row in weights[:, ahead <= 0]]
    return years, known, weights[:, ahead > 0]
