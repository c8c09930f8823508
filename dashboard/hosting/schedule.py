"""A server that brings its data folder up to date by itself."""

import logging
import threading
import time

from core.data.library import Library
from core.data.update import update_data
from core.errors import InputError

_LOG = logging.getLogger(__name__)


def update_regularly(library: Library, hours: float | None) -> threading.Event:
    """Start the updates in the background, if `hours` is set. Setting the event ends them."""
    stop = threading.Event()
    if hours is not None and library.offline:
        _LOG.warning("The data is not updated on a schedule, because the server is offline.")
    elif hours is not None:
        threading.Thread(target=_repeat, args=(library, 3600 * hours, stop), daemon=True).start()
    return stop


def _repeat(library: Library, seconds: float, stop: threading.Event) -> None:
    # Counted from the last pull, so that restarts neither repeat an update nor put it off.
    pause = min(seconds, max(0.0, library.last_pull() + seconds - time.time()))
    while not stop.wait(pause):
        pause = seconds
        try:
            update = update_data(library)
        except InputError as error:
            _LOG.warning("The data was not updated. %s", error)
        except Exception:
            # One unforeseen reply must not end the schedule.
            _LOG.exception("The data was not updated.")
        else:
            for outcome in update.outcomes:
                if outcome.status != "unchanged":
                    level = logging.WARNING if outcome.error else logging.INFO
                    _LOG.log(level, "%s: %s", outcome.id, outcome.sentence)
            _LOG.info("Data update: %s", update.summary)
