"""The one exception that bad input raises, and the checks that most arguments need."""

import contextlib
import math
import numbers
from collections.abc import Iterator, Sequence


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause and the cure.

    `field` names the argument at fault, so that a page can put the message beside its control.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


@contextlib.contextmanager
def blaming(default: str | None = None, **fields: str) -> Iterator[None]:
    """Errors inside name the caller's own fields, where it has other names for them."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error), fields.get(str(error.field), default or error.field)) from None


def quoted(value: object, limit: int = 60) -> str:
    """A user's text, shortened and on one line, for use inside a message."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[: limit + 1])
    return f"'{text[:limit]}…'" if len(text) > limit else f"'{text}'"


def require_one_of(value: object, choices: Sequence[str], field: str) -> None:
    if not (isinstance(value, str) and value in choices):
        message = f"The {field} {quoted(value)} is unknown; choose from {', '.join(choices)}."
        raise InputError(message, field)


def require_integer(value: object, field: str, low: int, high: int) -> None:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not (whole and low <= int(value) <= high):  # type: ignore[call-overload]
        raise InputError(
            f"{field} must be a whole number from {low:,} to {high:,}, not {quoted(value)}.", field
        )


def require_number(value: object, field: str, low: float, high: float) -> None:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and low <= float(value) <= high):  # type: ignore[arg-type]
        span = f"of at least {low:g}" if math.isinf(high) else f"from {low:g} to {high:g}"
        raise InputError(f"{field} must be a number {span}, not {quoted(value)}.", field)
