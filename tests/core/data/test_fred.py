import logging
import traceback
import urllib.request
from datetime import date, timedelta

import numpy as np
import pytest

from core.data.sources import fred as fred_module
from core.data.sources import transport
from core.data.sources.fred import Fred, checked_vintage
from core.data.sources.transport import Limits
from core.errors import InputError
from tests import fred_server
from tests.fred_server import KEY, OTHER_KEY, UNREGISTERED_KEY, as_csv, monthly_index

PRICES = monthly_index(50)
PRICES.iloc[7] = np.nan

both_routes = pytest.mark.parametrize("key", [KEY, None], ids=["api", "csv"])


@pytest.fixture
def server(fred):
    fred.add("PCEPI", PRICES)
    return fred


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(transport.time, "sleep", taken.append)
    return taken


def refusal(adapter, *arguments):
    with pytest.raises(InputError) as caught:
        adapter.fetch(*arguments)
    error = caught.value
    assert error.__context__ is None
    assert error.__cause__ is None
    assert "\n" not in str(error)
    assert KEY not in repr(error) + "".join(traceback.format_exception(error))
    return error


@both_routes
def test_both_routes_give_the_published_numbers(server, key):
    file = server.adapter().fetch("PCEPI", key)
    assert file.content == as_csv("PCEPI", PRICES)
    assert ("API" if key else "CSV download") in str(file.provenance)


def test_pages_are_joined(server):
    server.page_size = 16
    assert server.adapter().fetch("PCEPI", KEY).content == as_csv("PCEPI", PRICES)
    assert [query["offset"] for _, query in server.requests[1:]] == ["0", "16", "32", "48"]


def test_pages_that_stop_early_are_not_taken_for_the_series(server):
    server.page_size = 0
    assert "0 of the 50 observations" in str(refusal(server.adapter(), "PCEPI", KEY))


def test_a_vintage_is_one_real_time_day(server):
    server.add("PCEPI", PRICES[:20], released="2010-01-01")
    file = server.adapter().fetch("PCEPI", KEY, "2015-06-01")
    assert file.content == as_csv("PCEPI", PRICES[:20])
    query = server.requests[-1][1]
    assert query["realtime_start"] == query["realtime_end"] == "2015-06-01"
    assert "as known on 2015-06-01" in str(file.provenance)


@pytest.mark.parametrize(("key", "words"), [(KEY, "no record"), (None, "needs a FRED API key")])
def test_a_vintage_out_of_reach(server, key, words):
    error = refusal(server.adapter(), "PCEPI", key, "1990-01-01")
    assert words in str(error)
    assert error.field == "as_of"


@pytest.mark.parametrize("day", ["2023-13-01", "soon", date.today() + timedelta(2)])
def test_a_vintage_must_be_a_past_day(day):
    with pytest.raises(InputError) as caught:
        checked_vintage(day)
    assert caught.value.field == "as_of"


@both_routes
@pytest.mark.parametrize("how", fred_server.PASSING_FAILURES)
def test_a_passing_failure_is_retried(server, key, how):
    server.fail(how, times=2)
    assert server.adapter().fetch("PCEPI", key).content == as_csv("PCEPI", PRICES)


@both_routes
@pytest.mark.parametrize("how", fred_server.PASSING_FAILURES + fred_server.LASTING_FAILURES)
def test_every_failure_is_one_line_without_the_key(server, key, how, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    server.fail(how)
    assert "FRED" in str(refusal(server.adapter(largest_reply=200_000), "PCEPI", key))
    assert len(server.requests) == (3 if how in fred_server.PASSING_FAILURES else 1)
    assert KEY not in caplog.text + "".join(capfd.readouterr())


@pytest.mark.parametrize("how", ["empty", "html"])
def test_a_blank_page_of_observations_is_no_empty_series(server, how):
    server.fail(None, times=1)
    server.fail(how)
    assert "FRED sent" in str(refusal(server.adapter(), "PCEPI", KEY))


@both_routes
@pytest.mark.parametrize("how", fred_server.SLOW_FAILURES)
def test_a_slow_server_is_given_up(server, key, how):
    server.fail(how)
    assert "in time" in str(refusal(server.adapter(timeout=0.1, patience=0.2), "PCEPI", key))


@both_routes
def test_no_network(key):
    adapter = Fred(limits=Limits(first_pause=0))
    assert "could not be reached" in str(refusal(adapter, "PCEPI", key))


def test_pauses_double_and_obey_the_server(server, pauses):
    server.fail("500", times=2)
    server.fail("slow down", times=1)
    server.adapter(attempts=4, first_pause=0.1).fetch("PCEPI")
    assert pauses == [0.1, 0.2, 1.0]


def test_each_key_is_throttled_on_its_own(server, pauses):
    adapter = server.adapter(requests=2, window=60, patience=100)
    adapter.fetch("PCEPI", KEY)
    adapter.fetch("PCEPI", OTHER_KEY)
    assert pauses == []
    adapter.fetch("PCEPI", KEY)
    assert len(pauses) == 2
    assert min(pauses) > 30
    assert "in a minute" in str(refusal(adapter, "PCEPI", KEY))


@both_routes
def test_an_unknown_series(server, key):
    error = refusal(server.adapter(), "NOSUCH", key)
    assert (error.field, "unknown" in str(error)) == ("series", True)


@pytest.mark.parametrize("key", [UNREGISTERED_KEY, KEY + "&x=1", KEY.upper()])
def test_a_bad_key_is_named_but_not_shown(server, key):
    error = refusal(server.adapter(), "PCEPI", key)
    assert error.field == "api_key"
    assert key not in str(error)


@pytest.mark.parametrize("id", ["", "A&units=pch", "../X", "A B", "PCEPI\n", "É", "A" * 65])
def test_a_malformed_id_makes_no_request(server, id):
    assert refusal(server.adapter(), id, KEY).field == "series"
    assert server.requests == []


def test_a_proxy_is_used_without_installing_an_opener(server, monkeypatch):
    monkeypatch.setattr(urllib.request, "_opener", None)
    monkeypatch.setenv("no_proxy", "")
    for name in ("http_proxy", "HTTP_PROXY"):
        monkeypatch.setenv(name, server.url)
    # The default address refuses connections in tests, so only the proxy can have answered.
    assert Fred(f"{fred_module.API_URL}/fred").fetch("PCEPI", KEY).content == as_csv(
        "PCEPI", PRICES
    )
    assert urllib.request._opener is None
