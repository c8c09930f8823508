import pytest

from core.runtime import machine
from dashboard.hosting.budget import Budget
from dashboard.settings import Settings
from tests.command_line import refusal


@pytest.fixture
def container(monkeypatch, tmp_path):
    """On a machine of 32 cores and 64 GB."""
    monkeypatch.setattr(machine, "_GROUP", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(32), raising=False)
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"total": 2**36}))

    def limit(cpu, memory):
        (tmp_path / "cpu.max").write_text(f"{cpu} 100000\n")
        (tmp_path / "memory.max").write_text(f"{memory}\n")

    return limit


@pytest.mark.parametrize(
    ("cpu", "memory", "workers"),
    [
        ("max", "max", 8),
        (250_000, "max", 3),
        (50_000, "max", 1),
        ("max", 2**31, 3),
        ("max", 2**28, 1),
    ],
)
def test_auto_follows_a_containers_cores_and_memory(container, cpu, memory, workers):
    container(cpu, memory)
    assert Budget.of(Settings(workers="auto")).workers == workers


@pytest.mark.parametrize("workers", [1, 3, "auto"])
@pytest.mark.parametrize("memory", [1500, 2000, 9000])
def test_the_shares_add_up_to_the_limit(container, workers, memory):
    budget = Budget.of(Settings(workers=workers, memory_mb=memory))
    assert budget.total == memory
    assert 0 < budget.results < budget.main * 2**20


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--workers 0", "from 1 to 64, or auto. (--workers)"),
        ("--workers 2.5", "from 1 to 64, or auto. (--workers)"),
        ("--memory-mb 0", "(--memory-mb)"),
        ("--memory-mb 200", "needs at least 600 MB"),
        ("--memory-mb 900 --workers 4", "4 workers need at least 1,880 MB"),
    ],
)
def test_what_cannot_work_is_refused(flags, cause):
    assert cause in refusal(f"serve {flags}")
