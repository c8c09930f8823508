"""Everything that decides which numbers a model sees, as one frozen value."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd

from core import source_code
from core.data.reader import DateOrder, DecimalMark, FileUnits
from core.data.real_rate import bundled_bill_rate
from core.data.regressor import Regressor, as_regressor
from core.data.series import PriceSeries
from core.data.sources.bundle import bundled_series
from core.errors import InputError, blaming, require_one_of
from core.periods import Frequency, PeriodLike, parse_span
from core.runtime.cache_keys import key_of
from core.sample import Subject

FILE_OPTIONS = ("date_order", "decimal", "encoding", "rows")
CORE_OPTIONS = ("core", "core_file", "core_column")
MOST_JOINED = 8
_FLAGS = {"bridge": "no_bridge", "survey": "index", "regressors": "regressor", "others": "with"}
_SUBJECTS_OF = {
    "bills": ("real-rate",),
    "survey": ("surveys", "forecast"),
    "earlier": ("forecast",),
    **dict.fromkeys(("regressors", "others"), ("inflation",)),
    **dict.fromkeys(("rate", "slack"), ("policy",)),
    **dict.fromkeys(CORE_OPTIONS, ("inflation", "with-core", "forecast")),
}


@dataclass(frozen=True)
class DataRequest:
    """Which data to use, and how to cut, adjust and convert it.

    `core.prepare` turns it into a sample. The fields are the command line's flags.

    `series`, `bills`, `core` and `survey` take the data itself as well as its name.
    """

    series: str | PriceSeries | None = None
    _: KW_ONLY
    file: str | Path | None = None
    column: str | None = None
    units: FileUnits | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    rows: Frequency | None = None
    """Which rows to read from a file that mixes frequencies."""
    as_of: str | None = None
    vintages: bool | None = False
    """Take every vintage, for a forecast record. None does so if the file holds several."""
    frequency: Frequency | None = None
    start: PeriodLike | None = None
    end: PeriodLike | None = None
    bridge: bool = True
    adjust: bool = False
    subject: Subject = "inflation"
    bills: str | PriceSeries | None = None
    """For a real rate: a series' id, or "bundled" for the quarterly rate that ends in 2009."""
    survey: str | pd.DataFrame | Literal[False] | None = None
    """The forecasts of "gdp", "cpi" or "pce". For a forecast, False leaves the survey out."""
    core: str | PriceSeries | Literal[False] | None = None
    """By default that of a headline series in the catalogue. False leaves it out."""
    core_file: str | Path | None = None
    core_column: str | None = None
    """In `core_file`, or else in `file`. Both files are read with the same options."""
    earlier: PriceSeries | None = None
    """For a forecast: the release before this one, to tell revisions from news."""
    regressors: Sequence[str | PriceSeries | Regressor] | None = None
    """For `AdaptiveLeastSquares`. Text is read as `--regressor` reads it."""
    others: Sequence[str | PriceSeries | Regressor] | None = None
    """The variables of an `AdaptiveVAR`, after inflation."""
    rate: str | PriceSeries | Regressor | None = None
    """For a policy rule: the policy rate, by default FEDFUNDS."""
    slack: str | PriceSeries | Regressor | None = None
    """For a policy rule: the measure of slack, by default UNRATE."""

    def __post_init__(self) -> None:
        for name in ("regressors", "others", "rate", "slack"):
            if (given := getattr(self, name)) is not None:
                with blaming(name):
                    object.__setattr__(self, name, _joined(name, given))
        if self.regressors:
            self.refuse("together with --regressor", "others")
        if self.vintages:
            self.refuse("to vintages", "regressors", "others", "rate", "slack")
        parse_span(self.start, self.end, "monthly")
        if self.series is not None and self.file is not None:
            raise InputError("Both --series and --file are given; keep one of them.")
        require_one_of(self.subject, get_args(Subject), "subject")
        for name, subjects in _SUBJECTS_OF.items():
            if self.subject not in subjects and getattr(self, name) is not None:
                self.refuse(f"to {self.subject}", name)
        if self.core is not None:
            self.refuse(f"with --{'no-' * (self.core is False)}core", "core_file", "core_column")

    def refuse(self, reason: str, *names: str) -> None:
        """An option that would have no effect is an error, since its user expects one."""
        if name := next((name for name in names if source_code.is_changed(self, name)), None):
            left_out = name in ("core", "survey") and getattr(self, name) is False
            flag = (f"no_{name}" if left_out else _FLAGS.get(name, name)).replace("_", "-")
            raise InputError(f"--{flag} does not apply {reason}; leave it out.", name)

    def as_flags(self) -> list[str]:
        """For `inflation-lab fit`. Data that has no name there stands as YOUR_FILE."""
        given = source_code.changed_fields(self)
        given.pop("subject", None)
        given.pop("earlier", None)
        for name in ("core", "survey"):
            if given.get(name) is False:
                given[f"no_{name}"] = not given.pop(name)
        if isinstance(self.core, PriceSeries):
            column = given.pop("core").read_with.get("column")
            given |= {"core_file": "YOUR_CORE_FILE", "core_column": column}
        for name in ("series", "survey"):
            if not isinstance(given.get(name, ""), str):
                given = {"file": "YOUR_FILE", **getattr(given.pop(name), "read_with", {}), **given}
        if isinstance(self.bills, PriceSeries):
            given["bills"] = self.bills.id
        given["bridge"] = not self.bridge
        given |= {name: given[name]._as_text() for name in ("rate", "slack") if name in given}
        if "others" in given:
            given["others"] = ",".join(each._as_text() for each in given["others"])
        repeated = [("--regressor", each._as_text()) for each in given.pop("regressors", ())]
        named = {_FLAGS.get(name, name): value for name, value in given.items()}
        return [*source_code.flags(**named), *(word for pair in repeated for word in pair)]

    def as_python(self) -> str:
        """Statements that leave the sample in `data`, after `import core, pandas as pd`."""
        lines, given = [], []
        for name, value in source_code.changed_fields(self).items():
            written = _written(value)
            if isinstance(value, PriceSeries | pd.DataFrame):
                # `core` is the package, and `survey` a table by quarter.
                variable = (
                    f"its_{name}"
                    if self.subject != "surveys" and name in ("core", "survey")
                    else name
                )
                lines.append(f"{variable} = {written}")
                written = variable
            if isinstance(value, pd.DataFrame):
                lines.append(f"{written}.attrs = {value.attrs!r}")
            given.append(f"{name}={written}")
        return "\n".join([*lines, f"data = core.prepare(core.DataRequest({', '.join(given)}))"])

    def about(self, subject: Subject) -> "DataRequest":
        """The same data for another subject, less the options that have no use there."""
        unused: Any = {name: None for name, uses in _SUBJECTS_OF.items() if subject not in uses}
        unused |= dict.fromkeys(CORE_OPTIONS) if subject == "inflation" else {}
        return replace(self, subject=subject, **unused)

    def holding(self, **data: Any) -> "DataRequest":
        """With the data itself in place of the options that found and read it."""
        found_by: Any = dict.fromkeys(("series", "file", "column", "units", "as_of", *FILE_OPTIONS))
        return replace(self, **(found_by | data))


def _joined(field: str, given: Any) -> Regressor | tuple[Regressor, ...] | None:
    if field in ("rate", "slack"):
        return as_regressor(given)
    listed = given if isinstance(given, list | tuple) else [given]
    if len(listed) > MOST_JOINED:
        raise InputError(f"At most {MOST_JOINED} series can join inflation; name fewer.")
    return tuple(map(as_regressor, listed)) or None


def _written(value: object) -> str:
    """Bundled data is named; any other is written out, so that the lines run anywhere."""
    if isinstance(value, Regressor):
        fields = source_code.changed_fields(value).items()
        return f"core.Regressor({', '.join(f'{name}={_written(each)}' for name, each in fields)})"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_written, value))}]"
    if _is_same(value, bundled_bill_rate()):
        return "core.bundled_bill_rate()"
    if isinstance(value, PriceSeries) and _is_same(value, bundled_series().get(value.id)):
        return f"core.load({value.id!r})"
    return source_code.expression(str(value) if isinstance(value, Path | pd.Period) else value)


def _is_same(value: object, bundled: PriceSeries | None) -> bool:
    """By content, since a result from the disk cache holds a copy."""
    return isinstance(value, PriceSeries) and key_of(value, {}) == key_of(bundled, {})
