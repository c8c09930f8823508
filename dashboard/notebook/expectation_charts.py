"""The charts of the Expectations page."""

import functools
from collections.abc import Callable

from core.errors import InputError, require_one_of
from core.evaluation.expectations.study import Expectations
from dashboard.figures import expectations
from dashboard.framework.blocks import Chart
from dashboard.inputs.page_data import PageData


def _term_structure(study: Expectations, data: PageData) -> Chart:
    date = max(study.today - 12, study.first_date)
    now, then = study.forecast(), study.forecast(date)
    return expectations.term_structure(study, study.measures, now, then, date, data)


def _through_time(long_run: bool, study: Expectations, data: PageData) -> Chart:
    measures = [each for each in study.measures if each.is_long_run == long_run]
    if not (measures or study.has_past):
        raise InputError("There is no such measure, and the sample is too short for ours.", "kind")
    past = study._past if study.has_past else None
    return expectations.through_time(study, measures, past, long_run, data)


def _pass_through(study: Expectations, data: PageData, name: str | None = None) -> Chart:
    ids = study.anchoring().index
    if ids.empty:
        raise InputError("No measure at hand looks five years ahead or more; add one.", "kind")
    name = ids[0] if name is None else name
    require_one_of(name, list(ids), "name")
    return expectations.pass_through(study, name, study.pass_through(name), ids, data)


def _errors(study: Expectations, data: PageData) -> Chart:
    if (scores := study.accuracy()).empty:
        raise InputError("No measure at hand has outcomes to be scored on; add one.", "kind")
    return expectations.errors(study, scores, data)


OF_EXPECTATIONS: dict[str, Callable[..., Chart]] = {
    "term_structure": _term_structure,
    "short_run": functools.partial(_through_time, False),
    "long_run": functools.partial(_through_time, True),
    "pass_through": _pass_through,
    "errors": _errors,
}
