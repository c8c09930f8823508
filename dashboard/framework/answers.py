"""Running a panel for the browser: blocks, progress, or a sentence about what went wrong."""

import dataclasses
import logging
from collections.abc import Mapping, Sequence
from typing import Any

from core.errors import InputError
from dashboard.framework.ask import Ask, Progress, progress_of
from dashboard.framework.backend import Backend
from dashboard.framework.blocks import Block, Chart, Headline, choices
from dashboard.framework.page import Answer, Page, Panel
from dashboard.framework.views import LAST_YEARS, View, noting_reads

_LOG = logging.getLogger(__name__)


def answer(page: Page, panel: Panel, settings: Mapping[str, str], ask: Ask) -> dict[str, Any]:
    """Whatever was ready before a wait or a failure is still delivered."""
    reply: dict[str, Any] = {"blocks": {}, "hints": {}, "problem": None}
    ask.backend.first_kernels.wait()
    try:
        view = page.view.parse(settings)
        with ask.unless_waiting(), noting_reads() as read:
            for name, item in _items(panel, view, ask):
                reply["blocks" if isinstance(item, Block) else "hints"][name] = item.payload()
            reply["depends"] = sorted(read & view.controls().keys())
    except InputError as error:
        reply["problem"] = {"field": error.field, "message": str(error)}
    except Exception:
        _LOG.exception("Could not answer %s/%s", page.name, panel.name)
        message = "These settings could not be computed; the server's log has the cause."
        reply["problem"] = {"field": None, "message": message}
    finally:
        ask.close()
    return reply | {
        "pending": [dataclasses.asdict(progress) for progress in ask.pending],
        "wanted": [dataclasses.asdict(series) for series in ask.wanted],
    }


def _items(panel: Panel, view: View, ask: Ask) -> Answer:
    """With what no page has to see to: warnings of stale data, and the choice of years."""
    for name, item in panel.answer(view, ask):
        stale = ask.staleness
        if (
            stale
            and isinstance(item, Headline)
            and (name == "headline" or stale.sentence in item.notes)
        ):
            yield name, dataclasses.replace(item, staleness=stale)
        else:
            yield name, _in_chosen_years(item, view) if isinstance(item, Chart) else item


def _in_chosen_years(chart: Chart, view: View) -> Chart:
    spanned = chart.plot.years_spanned()
    shorter = {
        text: label for text, label in LAST_YEARS.options.items() if int(text or 0) < spanned
    }
    if len(shorter) < 2:
        return chart
    chosen = view.last_years if view.last_years in shorter else ""
    plot = chart.plot.last_years(int(chosen)) if chosen else chart.plot
    return dataclasses.replace(chart, plot=plot, ranges=choices("last_years", shorter, chosen))


def still_pending(
    backend: Backend, watcher: str, seen: Sequence[Progress]
) -> list[Progress] | None:
    """Fresh progress, at no cost; None once there is news that calls for a new answer."""
    pending = []
    for last in seen:
        job = backend.jobs.look(last.job, watcher) or backend.downloads.look(last.job)
        if job is None or job.done.is_set() or job.latest_partial[0] != last.partials:
            return None
        pending.append(progress_of(backend, last.job, job, last.partials))
    return pending


def panel_blocks(panel: Panel, view: View, ask: Ask) -> dict[str, Block]:
    """In reading order."""
    items = {name: item for name, item in _items(panel, view, ask) if isinstance(item, Block)}
    return {slot: items[slot] for slot in panel.slots if slot in items}
