"""Everything that decides which components a measure or a model sees, as one frozen value."""

from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Literal, get_args

import pandas as pd

from core import source_code
from core.data.basket.components import Components
from core.data.reader import DateOrder, DecimalMark
from core.errors import InputError, require_one_of
from core.periods import PeriodLike, parse_span

FILE_OPTIONS = ("weights", "units", "date_order", "decimal", "encoding")


@dataclass(frozen=True)
class BasketRequest:
    """Which components of a price index to use, and over which periods.

    `core.prepare_basket` turns it into a basket. The fields are the command line's flags.
    """

    series: str | Components | None = None
    """"CPIAUCSL", which is the default, or "PCEPI"."""
    _: KW_ONLY
    file: str | Path | pd.DataFrame | None = None
    """A date, and then a column of index values for each component."""
    weights: str | Path | pd.DataFrame | pd.Series | None = None
    """Shares or spending under the same labels: for each period, for each year, or just once."""
    units: Literal["index"] | None = None
    """Takes the values as indexes, whatever they look like."""
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    start: PeriodLike | None = None
    end: PeriodLike | None = None
    adjust: bool = False
    exclude: tuple[str, ...] | None = None
    """Sectors, by their labels. By default they are those outside core, and none of a file."""

    def __post_init__(self) -> None:
        parse_span(self.start, self.end, "monthly")
        if self.exclude is not None:
            labels = [self.exclude] if isinstance(self.exclude, str) else self.exclude
            object.__setattr__(self, "exclude", tuple(map(str, labels)))
        choices = {"units": ("index",), "date_order": get_args(DateOrder), "decimal": (".", ",")}
        for name in filter(self.__getattribute__, choices):
            require_one_of(getattr(self, name), choices[name], name)
        if self.file is None:
            for name in filter(source_code.changed_fields(self).__contains__, FILE_OPTIONS):
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} does not apply without --file; leave it out.", name)
        elif self.series is not None:
            raise InputError("Both --series and --file are given; keep one of them.")
        elif self.weights is None:
            raise InputError(
                "Components need weights; add --weights, a file with their shares or spending "
                "under the same labels.",
                "weights",
            )

    def as_flags(self) -> list[str]:
        """Data that has no name on the command line stands as YOUR_FILE and YOUR_WEIGHTS."""
        given = source_code.changed_fields(self)
        if isinstance(self.series, Components) or isinstance(self.file, pd.DataFrame):
            given = given | {"series": None, "file": "YOUR_FILE", "weights": "YOUR_WEIGHTS"}
        excluded = given.pop("exclude", ())
        labels = ("none",) if self.exclude == () else excluded
        return [*source_code.flags(**given), *(f"--exclude={label}" for label in labels)]

    def as_python(self) -> str:
        """Statements that leave the basket in `basket`, after `import core, pandas as pd`."""
        given = {
            name: str(value) if isinstance(value, Path | pd.Period) else value
            for name, value in source_code.changed_fields(self).items()
        }
        lines, arguments = [], []
        for name, value in given.items():
            if isinstance(value, pd.Series) and not isinstance(value.index, pd.PeriodIndex):
                written = f"pd.Series({value.to_dict()!r})"
            else:
                written = source_code.expression(value)
            if isinstance(value, Components | pd.DataFrame):
                lines.append(f"own_{name} = {written}")
                written = f"own_{name}"
            arguments.append(f"{name}={written}")
        request = f"core.BasketRequest({', '.join(arguments)})"
        return "\n".join([*lines, f"basket = core.prepare_basket({request})"])
