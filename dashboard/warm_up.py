"""Running things once, so that their kernels are compiled, or loaded, before anyone waits."""

from core.data.library import Library
from core.jobs import JobQueue
from core.models.als import AdaptiveLeastSquares
from dashboard.answers import all_blocks
from dashboard.ask import Ask
from dashboard.backend import Backend
from dashboard.page import Page
from dashboard.pages import PAGES

_SERIES = "CPIAUCSL"


def first_charts() -> None:
    """One thing compiles at a time, so these few kernels must get in before the particles'."""
    y = Library(offline=True).load(_SERIES).inflation()
    AdaptiveLeastSquares().fit(y).smoothed()


def opening_page(jobs: JobQueue) -> None:
    first_charts()
    _answer(next(iter(PAGES.values())), jobs)


def _answer(page: Page, jobs: JobQueue) -> None:
    view = page.view.parse({"series": _SERIES} if "series" in page.view.controls() else {})
    all_blocks(page, view, Ask(Backend(Library(offline=True), jobs), "warm-up", patient=True))
