import base64
import gzip
import hashlib
import logging
import re
import threading

import flask_compress.flask_compress
import pytest
from dash._utils import split_callback_id

from dashboard.app import create_app
from dashboard.hosting.health import Health
from dashboard.hosting.logs import DiscreetFormatter
from dashboard.settings import Settings
from tests.fred_server import KEY
from tests.processes import basic, wait_until

PASSWORD = "Grüße: 通货膨胀"
CALLBACK = "/_dash-update-component"


def client_of(health=None, **settings):
    app = create_app(Settings(offline=True, **settings), health=health or Health(lambda: None))
    return app.server.test_client()


@pytest.fixture(scope="module")
def client():
    return client_of()


def opening(value):
    return {
        "output": "page.children",
        "outputs": {"id": "page", "property": "children"},
        "inputs": [{"id": "route", "property": "data", "value": value}],
    }


def test_the_policy_allows_exactly_the_inline_scripts_of_the_page(client):
    response = client.get("/explore")
    rules = response.headers["Content-Security-Policy"].split("; ")
    policy = {kind: set(sources) for kind, *sources in map(str.split, rules)}
    scripts = re.findall(r"<script(?![^>]*application/json)[^>]*>([^<]+)</script>", response.text)
    digests = [base64.b64encode(hashlib.sha256(s.encode()).digest()).decode() for s in scripts]
    assert policy.pop("script-src") == {"'self'", *(f"'sha256-{d}'" for d in digests)}
    assert policy.pop("style-src") == {"'self'", "'unsafe-inline'"}
    assert set().union(*policy.values()) == {"'self'", "'none'", "blob:", "data:"}


def test_the_password_covers_every_route_but_the_probes():
    client = client_of(password=PASSWORD)
    for rule in client.application.url_map.iter_rules():
        for method in rule.methods:
            response = client.open(re.sub("<.*?>", "x", rule.rule), method=method)
            assert response.status_code == 401, rule
            assert response.headers["WWW-Authenticate"].startswith("Basic ")
            assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert client.get("/healthz").status_code == 200
    assert client.get("/readyz").status_code in (200, 503)
    assert client.get("/healthz/explore").status_code == 401
    for user in ("", "anyone", "Zoë"):
        assert client.get("/", headers=basic(PASSWORD, user)).status_code == 200
    for wrong in (basic(""), basic(PASSWORD[:-1]), basic("", PASSWORD), basic("é", "", "latin-1")):
        assert client.get("/", headers=wrong).status_code == 401
    for mangled in ("Basic", "Basic é", "Basic ====", "Bearer abcd"):
        assert client.get("/", headers={"Authorization": mangled}).status_code == 401


def test_an_accented_password_is_accepted_however_it_is_spelled():
    client = client_of(password="caf\u00e9")
    for headers in (basic("cafe\u0301"), basic("caf\u00e9", encoding="latin-1")):
        assert client.get("/", headers=headers).status_code == 200


def test_readiness_waits_for_the_kernels_survives_a_failure_and_ends_with_a_stop():
    loaded, attempts = threading.Event(), []

    def prepare():
        attempts.append(None)
        assert len(attempts) > 1
        loaded.wait()

    health = Health(prepare)
    client = client_of(health)
    wait_until(lambda: client.get("/readyz").status_code == 503 and len(attempts) == 2)
    assert (client.get("/healthz").status_code, client.get("/readyz").text) == (200, "starting\n")
    loaded.set()
    wait_until(lambda: client.get("/readyz").status_code == 200)
    health.stopping = True
    assert (client.get("/healthz").status_code, client.get("/readyz").status_code) == (200, 503)
    assert len(attempts) == 2


def test_a_prefix_is_in_every_link_and_optional_in_every_request():
    client = client_of(path_prefix="team/lab/")
    links = re.findall(r'(?:src|href)="([^"]+)"', client.get("/team/lab").text)
    assert links
    assert all(link.startswith("/team/lab/") for link in links)
    for prefix in ("/team/lab", ""):
        assert client.get(f"{prefix}/healthz").text == "ok\n"
        assert client.get(f"{prefix}/_dash-layout").is_json


def test_a_large_script_is_compressed_once_and_an_answer_never_reused(client, monkeypatch):
    calls, compress = [], flask_compress.flask_compress._compress_data
    monkeypatch.setattr(
        flask_compress.flask_compress, "_compress_data", lambda *a: calls.append(1) or compress(*a)
    )
    headers = {"Accept-Encoding": "gzip"}
    first, second = (client.get("/_lab/plotly-1.js", headers=headers).data for _ in range(2))
    assert gzip.decompress(first) == gzip.decompress(second) == client.get("/_lab/plotly-1.js").data
    assert len(calls) == 1
    question = {"page": "explore", "panel": "orders", "watcher": "one"}
    answers = {
        gzip.decompress(client.post("/_lab/answer", json=question | more, headers=headers).data)
        for more in ({"settings": {"series": id}} for id in ("CPIAUCSL", "CPILFESL"))
    }
    assert len(answers) == 2


@pytest.mark.parametrize(
    "body",
    [
        [],
        {},
        {"output": "nothing.children"},
        {"output": ["page.children"]},
        {"output": "page.children", "inputs": 3},
        {"streamCancel": 1},
        opening(None),
        opening({"page": "explore", "settings": []}),
        opening({"page": "explore", "settings": {}}) | {"outputs": {"id": 1}},
        *(
            {
                "output": '{"page":["MATCH"],"type":"method"}.children',
                "outputs": {"id": id, "property": "children"},
                "inputs": [{"id": "x", "property": "n_clicks", "value": 1}],
            }
            for id in ({"type": "method", "page": "nowhere"}, "method")
        ),
    ],
)
def test_a_malformed_callback_is_refused_without_a_traceback(client, caplog, body):
    assert client.post(CALLBACK, json=body).status_code in (400, 403)
    assert not any(record.exc_info for record in caplog.records)


def test_no_callback_trusts_the_types_of_its_values(client):
    def filled(parts):
        return [{"id": "any", "property": part["property"], "value": 7} for part in parts]

    callbacks = [c for c in client.get("/_dash-dependencies").json if not c["clientside_function"]]
    assert len(callbacks) > 2
    for callback in callbacks:
        body = {key: filled(callback[key]) for key in ("inputs", "state")}
        body |= {"output": callback["output"], "outputs": split_callback_id(callback["output"])}
        assert client.post(CALLBACK, json=body).status_code == 400, callback["output"]


def test_other_unusable_requests_are_refused(client):
    assert client.post(CALLBACK, data="{", content_type="application/json").status_code == 400
    assert client.post(CALLBACK, data="{}").status_code == 415
    assert client.post(CALLBACK, json={}, headers={"Content-Encoding": "gzip"}).status_code == 400
    assert client.get("/_dash-component-suites/dash/absent.js").status_code == 404


def test_a_fault_in_a_callback_is_not_blamed_on_the_request(client, monkeypatch, caplog):
    body = opening({"page": "explore", "settings": {}})
    assert client.post(CALLBACK, json=body).status_code == 200
    monkeypatch.setattr("dashboard.pages.shell.open_page", lambda *_: 1 / 0)
    assert client.post(CALLBACK, json=body).status_code == 500
    assert "ZeroDivisionError" in caplog.text


def test_the_log_withholds_keys_and_query_strings_even_in_tracebacks():
    error = OSError(f"/series?id=PCEPI&page=2 refused {KEY}")
    record = logging.makeLogRecord({"msg": "Why?", "exc_info": (OSError, error, None)})
    expected = "Why?\nOSError: /series?[withheld] refused [withheld]"
    assert DiscreetFormatter().format(record) == expected
