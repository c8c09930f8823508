import os
import sys

import pytest

from core.runtime.priority import Priorities, Priority, YieldingExecutor


def test_work_yields_most_to_a_crowd_and_rises_a_step_whenever_it_starves():
    now, crowd = [0.0], []
    priorities = Priorities(lambda: bool(crowd), lambda: now[0])
    assert priorities.next() == Priority.LOW
    crowd.append("visitors")
    priorities.note(Priority.IDLE, 10, 3)
    assert priorities.next() == Priority.IDLE
    priorities.note(Priority.IDLE, 10, 0.1)
    assert priorities.next() == Priority.LOW
    # Short chunks are judged together.
    priorities.note(Priority.LOW, 1, 0.1)
    assert priorities.next() == Priority.LOW
    priorities.note(Priority.LOW, 1, 0.1)
    assert priorities.next() == Priority.USUAL
    now[0] += 60
    assert priorities.next() == Priority.IDLE


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has priorities for threads.")
def test_a_chunk_runs_at_the_priority_that_is_due_and_leaves_its_caller_alone():
    def standing():
        return os.sched_getscheduler(0), os.getpriority(os.PRIO_PROCESS, 0)

    crowd, own = ["visitors"], standing()
    executor = YieldingExecutor(1, lambda: bool(crowd))
    assert executor.submit(standing).result()[0] == os.SCHED_IDLE
    crowd.clear()
    assert executor.submit(standing).result() == (own[0], max(own[1], 10))
    assert standing() == own
