import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import core
from core.runtime.memory import Shelf, size_of


def test_a_view_counts_as_the_array_that_it_keeps_alive():
    whole = np.zeros(100_000)
    for value in (whole[:1], [whole, whole[::2]], pickle.loads(pickle.dumps(whole, 5))):
        assert size_of(value) == pytest.approx(whole.nbytes, rel=0.01)


@pytest.mark.parametrize("model", [core.AdaptiveLeastSquares(4), core.MartingaleUC(particles=200)])
def test_the_size_of_a_result_is_what_dropping_it_frees(model):
    y = core.load("CPIAUCSL").inflation()
    model.fit(y).smoothed()
    tracemalloc.start()
    try:
        fit = model.fit(y)
        fit.smoothed()
        counted, held = size_of(fit), tracemalloc.get_traced_memory()[0]
        del fit
        freed = held - tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    # It also counts the little that it shares with `y`.
    assert 0.98 * freed < counted < freed + size_of(y)


def test_a_value_that_grows_on_the_shelf_is_counted_again():
    shelf = Shelf(250_000)
    shelf.put("lazy", [])
    shelf.put("other", bytes(100_000))
    shelf.get("lazy").append(bytes(100_000))
    shelf.put("new", bytes(100_000))
    assert [shelf.get(key) is None for key in ("lazy", "other", "new")] == [False, True, False]
    assert 200_000 < shelf.size <= 250_000
    assert not shelf.put("too large", bytes(250_000))


def test_a_series_is_not_charged_for_the_views_that_others_took_of_its_index():
    series = pd.Series(np.zeros(100), pd.period_range("2000-01", periods=100, freq="M"))
    alone = size_of(series)
    views = [series.index.view() for _ in range(400)]
    assert size_of(series) == alone < len(views) * 56
