"""Whether a series is a price index, a rate, or a change on the previous period."""

import re
from typing import Literal

import numpy as np
import pandas as pd

from core import periods
from core.data.reader.column import Column
from core.data.reader.vocabulary import fold
from core.errors import InputError, quoted

FileUnits = Literal["index", "rate", "change"]

_PERCENT = re.compile(
    r"(?<![0-9])%|per ?cent|\bpct\b|prozent|procent|pourcent|porcent|\bchanges?\b|variat|variac|"
    r"variaz|verander|mutatie|forandring|glissement|growth|\b[ymq](o|/|-|-o-)[ymq]\b|"
    r"\brch|\banr\b|_(pc1|pch|pca|cca|cch)\b|前年|前月"
)
_CHANGE = re.compile(r"\bchanges?\b|varia[tcz]|verander")
_RATE = re.compile(r"\b(rates?|inflation|inflacion|inflazione|inflatie|taux|tasa|tasso|taxa)\b")
_RATE_OF_INFLATION = re.compile(
    r"inflation.?rate|rate of inflation|(annual|yearly|monthly|12.month) (\w+ )?(inflation|rate)|"
    r"(taux|tasa|tasso|taxa) d\w*.infla|interanual"
)
_INDEX = re.compile(r"\bind(ex|ice|eks|ices|exes)|index\b|= ?100|指数")
_LOGARITHM = re.compile(r"\b(log|ln|logarithm\w*)\b|\b(log|ln|l)(cpi|pce|price)")
_BASE = re.compile(r"= ?100")
_ANNUAL = re.compile(
    r"annual|year|12.month|twelve|\byoy\b|y(/|-|-o-)y|jahr|annuel|anual|annu[ao]|tendenzial|jaar|"
    r"前年"
)
_ON_PREVIOUS = {
    "monthly": re.compile(
        r"(previous|preceding|prior|last) (month|period)|\bm(o|/|-|-o-)m\b|\bover (1|one) month|"
        r"(month|period).(on|over|to).(month|period)|\b(a|1|one) month (earlier|ago)|vormonat|"
        r"(\b(1|one).month|monthly) (%|percent|change|rate|inflation|variation)|rch_m\b|_pch\b|"
        r"(variation|glissement) mensuel|(variacion|variacao|inflacion) mensu?al|mois precedent|"
        r"mes anterior|congiuntural|maandmutatie|manadsforandring|前月"
    ),
    "quarterly": re.compile(
        r"(previous|preceding|prior|last) (quarter|period)|\bq(o|/|-|-o-)q\b|"
        r"(quarter|period).(on|over|to).(quarter|period)|\b(a|1|one) quarter (earlier|ago)|"
        r"quarterly (%|percent|change|rate|inflation)|vorquartal|_pch\b|congiuntural|"
        r"variation trimestriel|variacion trimestral"
    ),
}
_MOVING_BASE = re.compile(
    r"(previous|preceding|corresponding|same|last|poprzedni|analogiczny|vor(jahr|monat))"
    r"[^=0-9;]{0,50}= ?100"
)
_DECEMBER_BASE = re.compile(r"(december|grudzien)[^=0-9;]{0,50}= ?100")
_PERCENTAGES: dict[FileUnits, str] = {
    "index": "a price index",
    "rate": "rates in percent a year",
    "change": "percent changes on the previous period",
}


def guess_units(column: Column, values: pd.Series) -> FileUnits | None:
    """From the series' own headings, then its values, then the titles; None if all leave doubt."""
    own, titles = _texts(column)
    numbers = values.to_numpy()
    percent = _PERCENT.search(own) or any("%" in str(cell) for cell in column.raw.cells[-12:])
    if _has_moving_base(column, values):
        return _kind_of_rate(own + titles, values)
    if _is_plainly_index(numbers):
        if not percent and _RATE_OF_INFLATION.search(own) and not _INDEX.search(own):
            # High inflation can rise as steadily as a price level, but hardly as smoothly.
            return _kind_of_rate(own, values) if _roughness(numbers[numbers > 0]) > 0.01 else None
        around_base = _BASE.search(own) and ((numbers > 80) & (numbers < 125)).any()
        if around_base or not percent:
            said_above = _PERCENT.search(titles) and not _INDEX.search(own + titles)
            return None if said_above and not _rises(numbers) else "index"
    if percent or _RATE.search(own):
        # A title may say over what time prices change; 'Monthly inflation' may mean monthly data.
        by_title = _CHANGE.search(titles) and not _names_a_span(own)
        return _kind_of_rate(titles if by_title else own, values)
    if _PERCENT.search(titles):
        return _kind_of_rate(titles, values)
    if (numbers <= 0).any():
        return "rate"
    if _INDEX.search(own):
        return "index" if _BASE.search(own) or _roughness(numbers) < 0.02 else None
    if np.median(numbers) < 20 or _RATE.search(titles):
        return "rate"
    return "index" if _INDEX.search(titles) else None


def _texts(column: Column) -> tuple[str, str]:
    """Headings such as cpi_yoy also appear with their words apart."""
    apart = [part.replace("_", " ") for part in column.parts if "_" in part]
    return fold(" ; ".join([*column.parts, *apart])), fold(" ; ".join(column.titles))


def _names_a_span(text: str) -> bool:
    return any(pattern.search(text) for pattern in (_ANNUAL, *_ON_PREVIOUS.values()))


def _has_moving_base(column: Column, values: pd.Series) -> bool:
    """'Previous month = 100' is called an index, but it is a rate plus 100."""
    own, titles = _texts(column)
    return bool(_MOVING_BASE.search(own if _BASE.search(own) else titles)) and values.median() > 50


def _kind_of_rate(text: str, values: pd.Series) -> FileUnits:
    on_previous = _ON_PREVIOUS.get(periods.frequency_of(values.index))
    return (
        "change"
        if on_previous and on_previous.search(text) and not _ANNUAL.search(text)
        else "rate"
    )


def _is_plainly_index(numbers: np.ndarray) -> bool:
    positive = numbers[numbers > 0]
    if len(positive) >= 12 and positive.min() >= 20:
        numbers = np.trim_zeros(numbers)  # Formulas give zeros for the months still to come.
    strays = len(numbers) - len(positive)
    if not len(positive) or strays > max(len(numbers) >= 4, len(numbers) // 50):
        return False
    if np.ptp(positive) == 0:
        return True
    high, roughness = np.median(positive) >= 20, _roughness(positive)
    if strays:
        return bool((high and roughness < 0.1) or (_rises(positive) and roughness < 0.02))
    return bool((high and roughness < 0.04) or (_rises(positive) and (high or len(positive) > 24)))


def _roughness(positive: np.ndarray) -> float:
    """How much the growth rate typically changes: little for a level, even in high inflation."""
    changes = np.diff(np.log(positive), n=min(2, len(positive) - 1))
    return float(np.median(np.abs(changes))) if len(positive) > 1 else 0.0


def _rises(numbers: np.ndarray) -> bool:
    steps = np.diff(numbers)
    return bool((steps > 0).sum() > 3 * (steps < 0).sum())


def _could_be_rising_rate(column: Column, values: pd.Series) -> bool:
    own, titles = _texts(column)
    positive = values.to_numpy()[values > 0]
    low_and_rough = values.median() < 20 and _roughness(positive) > 0.02
    return not _INDEX.search(own + titles) and bool(_RATE.search(own) or low_and_rough)


def _require_even_spans(column: Column, values: pd.Series) -> None:
    own, titles = _texts(column)
    since_december = _DECEMBER_BASE.search(own if _BASE.search(own) else titles)
    if since_december and periods.frequency_of(values.index) != "annual":
        raise InputError(
            f"{quoted(column.label)} holds the change since each December, which is neither an "
            "index nor a rate; use the series with a fixed base, or the previous month as 100.",
            "column",
        )


def in_units(
    column: Column, values: pd.Series, units: FileUnits | None
) -> tuple[pd.Series, Literal["index", "rate"], list[str]]:
    """The values as an index or as rates in percent a year, and what was assumed or done."""
    notes = []
    if units is None:
        units = guess_units(column, values)
        if units is None:
            raise InputError(
                f"{quoted(column.label)} may be a price index or a rate of inflation; "
                "set the units to index, rate or change.",
                "units",
            )
        if units == "index" and values.max() < 15 and _LOGARITHM.search(_texts(column)[0]):
            raise InputError(
                f"{quoted(column.label)} seems to be the logarithm of an index; use the index "
                "itself, or set the units if it is not.",
                "units",
            )
        if units != "index" or _could_be_rising_rate(column, values):
            notes.append(
                f"The values were read as {_PERCENTAGES[units]}; set the units if they are not."
            )
    if units == "index":
        return values, "index", notes
    if _has_moving_base(column, values):
        _require_even_spans(column, values)
        values = values - 100
        notes.append("The base of 100 is an earlier period, so 100 was subtracted.")
    if units == "change":
        if (values <= -100).any():
            raise InputError(
                f"{quoted(column.label)} is {values.min():g} in {values.idxmin()}, but prices "
                "cannot fall by 100% or more; correct that value, or choose other units.",
                "units",
            )
        per_year = periods.PER_YEAR[periods.frequency_of(values.index)]
        values = 100 * per_year * np.log1p(values / 100)
        notes.append(f"Each change c became the annual rate {100 * per_year} × ln(1 + c/100).")
    if values.abs().max() < 0.3:
        notes.append("All rates are below 0.3; if they are fractions, multiply them by 100.")
    return values, "rate", notes
