"""`--workers`, as real processes. One server serves most of these tests."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from core.data.library import Library
from dashboard.app import create_app
from dashboard.framework.backend import Backend
from dashboard.hosting.health import Health
from dashboard.inputs import snapshots
from dashboard.settings import Settings
from tests.processes import basic, dashboard, fetch, wait_until
from tests.publisher_server import PublisherServer

pytestmark = pytest.mark.slow

PASSWORD = "sésame"
VIEW = {"series": "CPIAUCSL", "particles": "300", "start": "2005-01", "seed": "7"}
POSTERIOR = VIEW | {"errors": "changing", "posterior": "1"}


class Department:
    def __init__(self, served, cache, publishers):
        self.served, self.cache, self.publishers = served, cache, publishers

    def post(self, route, watcher, **body):
        address = f"{self.served.address}/_lab/{route}"
        status, text = fetch(address, {"watcher": watcher, **body}, basic(PASSWORD))
        assert status == 200, text
        return json.loads(text)

    def ask(self, watcher, panel, settings, page="explore", **more):
        reply = self.post("answer", watcher, page=page, panel=panel, settings=settings, **more)
        assert not reply["problem"]
        return reply

    def blocks(self, *question, **more):
        return wait_until(lambda: not (r := self.ask(*question, **more))["pending"] and r)["blocks"]

    def worker(self, number):
        pids = re.findall(rf"Worker {number} is process (\d+)", self.served.log)
        return psutil.Process(int(pids[-1]))

    def from_the_extra(self, *question, **more):
        """With the main worker frozen, only the extra one can answer."""
        self.blocks(*question, **more)
        self.blocks(*question, **more)
        main = self.worker(1)
        main.suspend()
        with ThreadPoolExecutor(1) as pool:
            try:
                return pool.submit(self.blocks, *question, **more).result(60)
            finally:
                main.resume()


@pytest.fixture(scope="module")
def department(tmp_path_factory):
    cache = tmp_path_factory.mktemp("cache")
    variables = {"CACHE_MB": "200", "CACHE_DIR": str(cache), "PASSWORD": PASSWORD}
    variables = {f"INFLATION_LAB_{name}": value for name, value in variables.items()}
    arguments = "--workers", "2", "--path-prefix", "lab"
    with (
        PublisherServer() as publishers,
        dashboard(*arguments, stand_in=publishers, **variables) as served,
    ):
        yield Department(served.wait_until_ready(), cache, publishers)


@pytest.fixture(scope="module")
def alone():
    """The blocks that one process gives, with no cache."""
    app = create_app(Settings(offline=True), Backend(Library(offline=True)), Health(lambda: None))

    def blocks(panel, settings, **more):
        question = {"watcher": "a", "page": "explore", "panel": panel, "settings": settings, **more}

        def finished():
            reply = app.server.test_client().post("/_lab/answer", json=question).json
            return not reply["pending"] and reply["blocks"]

        return wait_until(finished)

    return blocks


@pytest.mark.parametrize("panel", ["overview", "outlook", "particles"])
def test_the_same_seed_gives_the_same_answer_from_any_worker(department, alone, panel):
    expected = alone(panel, VIEW)
    with ThreadPoolExecutor(6) as pool:
        answers = pool.map(lambda user: department.blocks(f"{user}/a", panel, VIEW), range(6))
        assert list(answers) == [expected] * 6


def test_an_upload_is_served_by_any_worker_and_stays_off_the_disk(department, alone):
    def stored():
        return [file.read_bytes() for file in sorted(department.cache.rglob("*.sqlite"))]

    upload = snapshots.encode(Library(offline=True).load("CPILFESL"))
    view, data = VIEW | {"series": "file:mine"}, {"file:mine": upload}
    department.blocks("public", "overview", VIEW)
    before = stored()
    answer = department.from_the_extra("owner", "overview", view, data=data)
    assert answer == alone("overview", view, data=data)
    assert before
    assert stored() == before


def test_a_download_is_made_once_and_known_to_every_worker(department):
    question = "overview", {"series": "Brazil"}, "learning"
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda user: department.blocks(str(user), *question), range(4)))
    assert answers == [department.from_the_extra("later", *question)] * 4
    assert len(department.publishers.requests) == 1


def test_users_share_one_posterior_until_the_last_has_left_or_moved_on(department):
    def partial(watcher):
        reply = department.ask(watcher, "parameters", POSTERIOR)
        return reply["blocks"] and reply["pending"]

    seen = wait_until(lambda: partial("first"))
    # A second run would have nothing to show yet.
    [joined] = partial("second")
    assert joined["job"] == seen[0]["job"]
    assert joined["fraction"] >= seen[0]["fraction"]
    department.post("leave", "first")
    assert partial("second")
    # An extra worker could answer this, but could not stop the run.
    assert not department.ask("second", "parameters", VIEW)["pending"]
    assert not department.ask("third", "parameters", POSTERIOR)["blocks"]
    department.post("leave", "third")


def test_the_front_keeps_the_password_the_headers_and_the_log(department):
    at = department.served.address
    assert fetch(f"{at}/_lab/answer", {"watcher": "a"})[0] == 401
    assert fetch(f"{at}/explore?series=PRIVATE", headers=basic(PASSWORD))[0] == 200
    for body in ([1], {"watcher": 3}, {"watcher": ["a"]}):
        assert fetch(f"{at}/_lab/answer", body, basic(PASSWORD))[0] == 400
    department.served.wait_for_log("GET /lab/explore 200")
    assert "PRIVATE" not in department.served.log


def test_killed_workers_are_replaced_and_lose_nothing_but_time(department, alone):
    view = VIEW | {"seed": "8", "particles": "20000"}
    downloaded = department.blocks("a", "overview", {"series": "Brazil"}, "learning")
    requests = len(department.publishers.requests)
    workers = [department.worker(number) for number in (1, 2)]
    department.ask("waiting", "overview", view)
    for worker in workers:
        worker.suspend()
    with ThreadPoolExecutor(1) as pool:
        in_flight = pool.submit(department.blocks, "moving", "outlook", view)
        expected = alone("outlook", view), alone("overview", view)
        for worker in workers:
            worker.kill()
        assert fetch(f"{department.served.address}/healthz")[0] == 200
        assert (in_flight.result(), department.blocks("waiting", "overview", view)) == expected
    assert department.blocks("a", "overview", {"series": "Brazil"}, "learning") == downloaded
    assert len(department.publishers.requests) == requests
    assert department.served.log.count("another takes its place") == 2
    assert "ERROR" not in department.served.log


def test_the_workers_end_with_a_front_that_is_killed(department):
    workers = [department.worker(number) for number in (1, 2)]
    department.served.process.kill()

    def has_ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(has_ended, workers)), 30)
