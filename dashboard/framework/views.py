"""A view is everything that a link holds. Its names and defaults must never change."""

import contextlib
import dataclasses
import functools
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from core.errors import InputError, quoted
from dashboard.framework.controls import LONGEST_TEXT, Choice, Control

_read: ContextVar[set[str] | None] = ContextVar("read", default=None)


@contextlib.contextmanager
def noting_reads() -> Iterator[set[str]]:
    """The attributes of any view that are read meanwhile: all that an answer can depend on."""
    token = _read.set(read := set[str]())
    try:
        yield read
    finally:
        _read.reset(token)


LAST_YEARS = Choice(
    "Years shown", options={"5": "5y", "10": "10y", "25": "25y", "": "All"}, shown=False
)


@dataclass(frozen=True)
class View:
    """Subclasses add fields made with `Control.field`."""

    last_years: str = LAST_YEARS.field("")

    if not TYPE_CHECKING:

        def __getattribute__(self, name: str) -> Any:
            if (read := _read.get()) is not None:
                read.add(name)
            return object.__getattribute__(self, name)

    @classmethod
    @functools.cache
    def controls(cls) -> dict[str, Control]:
        return {field.name: field.metadata["control"] for field in dataclasses.fields(cls)}

    @classmethod
    def read(cls, settings: Mapping[str, str]) -> tuple[Self, list[InputError]]:
        """The view, with defaults in place of what cannot be read, and the reasons."""
        values: dict[str, Any] = {}
        problems = []
        for name, text in settings.items():
            control = cls.controls().get(name)
            try:
                if control is None:
                    raise InputError(f"This page has no setting called {quoted(name)}.")
                if len(text) > LONGEST_TEXT:
                    raise control.refuse(text, f"at most {LONGEST_TEXT} characters long")
                if text.strip():
                    values[name] = control.parse(text)
            except InputError as error:
                problems.append(InputError(str(error), name))
        return cls(**values), problems

    @classmethod
    def parse(cls, settings: Mapping[str, str]) -> Self:
        view, problems = cls.read(settings)
        if problems:
            raise problems[0]
        return view

    def settings(self) -> dict[str, str]:
        """Every setting as the text that a link would hold."""
        return {name: c.format(getattr(self, name)) for name, c in self.controls().items()}
