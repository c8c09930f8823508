"""The forecast record, for which the Record and Briefing pages wait on the same job."""

from core.evaluation.record import Record
from core.evaluation.run import evaluate
from dashboard.framework.ask import Ask
from dashboard.inputs.page_data import PageData


def record_so_far(
    ask: Ask, data: PageData, horizon: int, reestimate: int, seed: int
) -> tuple[Record | None, bool]:
    """The whole history's record, and whether it is finished."""
    waiting, y = len(ask.pending), data.prepared.history
    record = ask.in_background(evaluate, y, horizon=horizon, reestimate=reestimate, seed=seed)
    return record, len(ask.pending) == waiting
