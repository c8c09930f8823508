import contextlib
import json
import os
import pickle
import shutil
import sqlite3
import subprocess
import sys
import time

import numpy as np
import pytest

import core
from core.runtime.cache_keys import key_of
from core.runtime.code_version import code_version
from core.runtime.disk_cache import DiskCache
from tests.processes import ROOT, running

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX owners and limits")

SIZE = 2**23
OPENING = f"""
import os, sys
from pathlib import Path
from core.runtime.disk_cache import DiskCache
cache = DiskCache(Path(sys.argv[1]), {SIZE}, "one")
"""
UNPICKLED = []


class Announcing:
    def __reduce__(self):
        return note_unpickling, ()


def note_unpickling():
    UNPICKLED.append(True)
    return "unpickled"


@pytest.fixture
def cache(tmp_path):
    return DiskCache(tmp_path, SIZE, "one")


def file_of(cache):
    return cache.folder / "results.sqlite"


def edit(cache, statement, *values):
    with contextlib.closing(sqlite3.connect(file_of(cache))) as database, database:
        database.execute(statement, values)


def in_another_process(folder, lines):
    command = [sys.executable, "-c", OPENING + lines, str(folder)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    return done.stdout.split(), done.stderr


def test_a_value_reaches_other_processes_but_not_other_versions(cache, tmp_path):
    cache.put("key", 7)
    assert in_another_process(tmp_path, "print(cache.get('key'), cache.get('other'))")[0] == [
        "7",
        "None",
    ]
    assert DiskCache(tmp_path, SIZE, "two").get("key") is None


def test_the_version_follows_the_contents_of_the_sources(tmp_path):
    versions = []
    for text in ("a = 1", "a = 2", "a = 1"):
        (tmp_path / "model.py").write_text(text)
        versions.append(code_version.__wrapped__(tmp_path))
    assert versions[0] == versions[2] != versions[1]


def test_a_key_that_names_outside_code_holds_in_one_process_only(tmp_path):
    lines = "import json, core\nfrom core.runtime.cache_keys import key_of\n"
    lines += "print(key_of(json.loads, {}), key_of(core.InputError, {}))"

    theirs, ours = in_another_process(tmp_path, lines)[0]
    assert (theirs == key_of(json.loads, {}), ours == key_of(core.InputError, {})) == (False, True)


def test_the_file_stays_within_its_size_and_costly_work_outlasts_bulk(cache):
    cache.put("costly", b"posterior", seconds=30)
    for number in range(40):
        cache.put(str(number), bytes(500_000), seconds=0.1)
        assert sum(file.stat().st_size for file in cache.folder.iterdir()) <= SIZE
    cache.put("too large", bytes(SIZE))
    found = [cache.get(key) is not None for key in ("costly", "0", "39", "too large")]
    assert found == [True, False, True, False]


def test_damage_anywhere_is_a_miss_and_never_another_value(cache):
    rng = np.random.default_rng(0)
    values = {str(number): rng.bytes(20_000) for number in range(5)}
    for key, value in values.items():
        cache.put(key, value)
    whole, misses = file_of(cache).read_bytes(), 0
    for trial in range(150):
        damaged = np.frombuffer(whole, np.uint8).copy()
        # Each page begins and ends with its structure, so those bytes get more than their share.
        pages = 16_384 * rng.integers(len(whole) // 16_384, size=3)
        places = pages + rng.integers(*[(0, 16_384), (0, 120), (-400, 0)][trial % 3], size=3)
        damaged[places] = rng.integers(256, size=3)
        file_of(cache).write_bytes(damaged[: None if trial % 10 else len(whole) // 2].tobytes())
        found = {key: cache.get(key) for key in values}
        assert all(found[key] in (None, values[key]) for key in values)
        misses += None in found.values()
        cache.put("new", 1)
    assert misses > 50


@pytest.mark.parametrize("name", ["results.sqlite", "secret"])
def test_a_ruined_file_is_replaced(cache, name):
    cache.put("key", 1)
    (cache.folder / name).write_bytes(b"ruined" * 100)
    assert cache.get("key") is None
    cache.put("key", 2)
    assert cache.get("key") == 2


def test_what_was_not_signed_for_this_key_is_never_unpickled(cache, tmp_path):
    cache.put("key", 1)
    edit(cache, "UPDATE contents SET pickled = ?", pickle.dumps(Announcing()))
    assert cache.get("key") is None
    other = DiskCache(tmp_path / "other", SIZE, "one")
    other.put("key", Announcing())
    shutil.copy(file_of(other), file_of(cache))
    assert cache.get("key") is None
    for table in ("contents", "uses"):
        edit(other, f"UPDATE {table} SET name = ?", other._name("moved"))
    assert (other.get("moved"), UNPICKLED) == (None, [])


@posix_only
def test_a_secret_that_others_could_read_is_not_trusted(cache):
    cache.put("key", 1)
    assert cache.folder.stat().st_mode & 0o777 == 0o700
    (cache.folder / "secret").chmod(0o644)
    assert cache.get("key") is None


@posix_only
def test_another_users_folder_is_neither_read_nor_written(cache, monkeypatch, caplog):
    cache.put("key", 1)
    before = file_of(cache).read_bytes()
    monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    cache.put("new", 2)
    assert (cache.get("key"), file_of(cache).read_bytes()) == (None, before)
    assert caplog.text.count("another user") == 1


def test_a_reader_in_a_hurry_misses_while_another_writes(cache, caplog):
    cache.put("key", 1)
    with contextlib.closing(sqlite3.connect(file_of(cache), isolation_level=None)) as writer:
        writer.execute("BEGIN EXCLUSIVE")
        assert cache.get("key", wait=False) is None
    assert cache.get("key", wait=False) == 1
    assert not caplog.text


def test_the_folder_can_be_deleted_at_any_time(cache, tmp_path, caplog):
    cache.put("key", 1)
    shutil.rmtree(tmp_path)
    assert cache.get("key") is None
    cache.put("key", 2)
    assert (cache.get("key"), caplog.text) == (2, "")


@posix_only
def test_a_full_disk_is_told_once_and_spoils_nothing(cache, tmp_path):
    cache.put("old", 1)
    lines = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))
for key in "ab":
    cache.put(key, bytes(1_000_000))
print(cache.get("a"), cache.get("old"))
"""
    printed, log = in_another_process(tmp_path, lines)
    assert (printed, log.count("cannot be kept")) == (["None", "1"], 1)


@posix_only
def test_a_read_only_folder_is_still_read(tmp_path):
    lines = f"""
import tempfile, shutil
if os.geteuid() == 0:  # Permissions do not bind root.
    os.seteuid(65534)
    cache = DiskCache(Path(tempfile.mkdtemp(dir="/tmp")), {SIZE}, "one")
cache.put("old", 1)
(cache.folder / "results.sqlite").chmod(0o400)
cache.folder.chmod(0o500)
cache.put("new", 2)
print(cache.get("new"), cache.get("old"))
cache.folder.chmod(0o700)
shutil.rmtree(cache.folder.parent)
"""
    printed, log = in_another_process(tmp_path, lines)
    assert (printed, log.count("cannot be kept")) == (["None", "1"], 1)


def test_writers_that_are_killed_leave_whole_entries_or_none(cache, tmp_path):
    lines = """
for number in range(10**9):
    cache.put(str(number % 9), bytes([number % 9]) * 1_500_000)
    if number == 3:
        print(flush=True)
"""
    command = sys.executable, "-c", OPENING + lines, tmp_path
    for pause in (0.0, 0.003, 0.007, 0.013, 0.02):
        with (
            running(*command, stdout=subprocess.PIPE) as one,
            running(*command, stdout=subprocess.PIPE),
        ):
            one.stdout.readline()
            time.sleep(pause)
        found = {number: cache.get(str(number)) for number in range(9)}
        assert any(found.values())
        assert all(value in (None, bytes([number]) * 1_500_000) for number, value in found.items())
