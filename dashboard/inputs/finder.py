"""Where a page's data comes from: its browser's uploads, its slide, or else the library."""

import contextlib
import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from core.data.catalogue import ENTRIES
from core.data.finder import Finder, Value, find_vintages
from core.data.prepare import PreparedData
from core.data.reader import FileUnits
from core.data.series import PriceSeries
from core.data.series_key import NotLocal
from core.errors import InputError
from core.runtime import work
from dashboard.framework.ask import Ask, NotYet
from dashboard.framework.blocks import Staleness
from dashboard.inputs import snapshots
from dashboard.inputs.vintages import Releases

UPLOAD_PREFIX = "file:"


class PageFinder(Finder):
    def __init__(self, ask: Ask, control: str | None = None) -> None:
        """A failed download is shown beside `control`, if not beside the choice of series."""
        super().__init__(ask.backend.library, ask.api_key)
        self._ask, self._control = ask, control

    def is_supplied(self, name: str) -> bool:
        return name in self._ask.supplied

    def supplied_or(self, name: str, kind: type[Value], load: Callable[[], Value]) -> Value:
        """All data passes through here, so that a deck can record it and supply it again."""
        found: Any
        if name in self._ask.used:
            found = self._ask.used[name]
        elif self.is_supplied(name):
            found = snapshots.decode(self._ask.supplied[name])
        elif name.startswith(UPLOAD_PREFIX):
            raise InputError(
                "This view needs an uploaded file, which stays in its owner's browser; get the "
                "file from them and upload it on the Data page.",
                "series",
            )
        else:
            found = load()
        if not isinstance(found, kind):
            raise InputError("This page cannot use that kind of file; choose another.", "series")
        self._ask.used[name] = found
        return found

    def upload(self, name: str, kind: type[Value]) -> Value:
        """Nothing is ever loaded for an upload's name, so `kind` is not called."""
        return self.supplied_or(name, kind, kind)

    def remembered(self, function: Callable[..., Value], *arguments: Any) -> Value:
        if any(isinstance(argument, Releases) for argument in arguments):
            return self._ask.long(_on_this_machine, function, *arguments)
        result = self._ask.quick(function, *arguments)
        if isinstance(result, PreparedData) and self._ask.staleness is None:
            self._ask.staleness = self._staleness_of(result)
        return result

    def from_library(self, id: str, as_of: str | None, units: FileUnits | None) -> PriceSeries:
        try:
            return super().from_library(id, as_of, units)
        except NotLocal as absence:
            key = absence.key
        self._ask.download(key, self._control)
        raise NotYet

    def vintages(self, id: str) -> Releases:
        def from_folder() -> Releases:
            # A copy is keyed on its content, so a slide of this view finds the same record.
            return replace(self._ask.long(_on_this_machine, _releases, self.vintage_files(), id))

        return self.supplied_or(f"vintages:{id}", Releases, from_folder)

    def series_in_background(self, id: str) -> PriceSeries | None:
        """For an extra: None while it downloads, so that the rest of the answer goes ahead."""
        with contextlib.suppress(NotYet):
            return self.series(id)
        return None

    def _staleness_of(self, data: PreparedData) -> Staleness:
        sentence = " ".join(data.y.attrs.get("stale", ()))
        # An update does nothing for an upload or a slide, which bring their own numbers.
        if not sentence or any(map(self.is_supplied, self._ask.used)):
            return Staleness(sentence)
        if data.series is None:
            return Staleness(sentence, updatable=True)
        if entry := ENTRIES.get(data.series.id):
            return Staleness(sentence, entry.successor is None)
        return Staleness(sentence, data.series.id in self.library.updatable())


def _on_this_machine(read: Callable[..., Value], *arguments: object) -> Value:
    # A cluster's workers do not have the data folder.
    with work.running_on(None):
        return work.run_one(functools.partial(read, *arguments), "Reading the vintages")


def _releases(files: Any, id: str) -> Releases:
    return Releases.of(find_vintages(files, id))
