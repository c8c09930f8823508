"""The lines that reproduce the Expectations page."""

from core.data.us_expectations import find_measures, find_prices, find_surveys
from core.source_code import arguments, expression, flags
from dashboard.framework.ask import Ask
from dashboard.framework.page import Recipe
from dashboard.inputs.finder import PageFinder
from dashboard.pages.expectations.view import (
    ExpectationsView,
    chosen_anchor,
    chosen_date,
    chosen_study,
    own_measures,
)
from dashboard.panels import recipes


def recipe(view: ExpectationsView, ask: Ask) -> Recipe:
    study, data = chosen_study(view, ask)
    finder, date = PageFinder(ask), repr(str(chosen_date(view, study)))
    measures = [*find_measures(finder, data.prepared)[0], *own_measures(view, ask)]
    prices = find_prices(finder, data.prepared, measures)
    surveys = find_surveys(finder, data.prepared)
    target = next(iter(view.target), None)
    settings = arguments(shift=view.shift, target=target, seed=view.seed)
    lines = [
        *recipes.data_lines(data),
        "measures, prices, surveys = [], {}, {}",
        *(f"measures.append({expression(each)})" for each in measures),
        *(f"prices[{index!r}] = {expression(each)}" for index, each in prices.items()),
        *(f"surveys[{index!r}] = {expression(each)}" for index, each in surveys.items()),
        "study = core.expectations(",
        f"    data, measures=measures, prices=prices, surveys=surveys, {settings}",
        ")",
        f"terms = [study.term_structure(), study.term_structure({date})]",
        f"for date in (None, {date}):",
        "    points = study.at(date).set_index('years').sort_index()",
        "    terms += [rows['value'] for _, rows in points.groupby('name')]",
        f"moves = study.moves({date})",
        "short_run = long_run = [study.path(each.id) for each in study.measures]",
        *["long_run += [study.our_path(1), study.our_path(10)]"] * study.has_past,
        "latest = study.latest()",
        "anchoring = study.anchoring(), latest",
        "accuracy = study.accuracy()",
        "sizes = accuracy.filter(like='_rmse')",
        "errors = sizes, sizes.min(axis=1), sizes.max(axis=1)",
        f"model = core.StickyInformation(seed={view.seed})",
        "stickiness = {i: model.fit(t).path('stickiness')['estimate'] for i, t in surveys.items()}",
        "revisions = study.revisions(stickiness)",
    ]
    if len(table := ask.quick(study.anchoring)):
        lines += [
            f"fit = study.pass_through({chosen_anchor(view, study, table.index)!r})",
            "pass_through = fit.filtered, fit.smoothed",
        ]
    series_flags = data.prepared.request.as_flags()
    own = _measure_flags(view, finder, series_flags)
    options = flags(no_shift=not view.shift, target=target, seed=view.seed)
    return Recipe(lines, [["expectations", *series_flags, *own, *options]], report_flags=own)


def _measure_flags(view: ExpectationsView, finder: PageFinder, given: list[str]) -> list[str]:
    """The reader's corrections are common to all of a command's files, so each is given once."""
    found: list[str] = []
    uploads = view.uploads()
    has_columns = any("column" in finder.series(name).read_with for _, name, _, _ in uploads)
    for number, upload, horizon, index in uploads:
        series = finder.series(upload)
        found += flags(
            measure=f"YOUR_MEASURE_{number}",
            measure_years=horizon or series.horizon,
            measure_index=index,
            measure_column=series.id if has_columns else None,
        )
        for name in ("date_order", "decimal", "encoding"):
            correction = flags(**{name: series.read_with.get(name)})
            if correction and correction[0] not in (*given, *found):
                found += correction
    return found
