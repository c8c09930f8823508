import contextlib
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from dashboard.hosting.answer_queue import AnswerQueue
from tests.processes import wait_until


def take(queue):
    with queue.wait_in_line():
        return True


def test_turns_are_taken_alone_and_in_order_of_arrival():
    queue, events = AnswerQueue(longest=60), []

    def work(number):
        with queue.wait_in_line():
            events.append(number)
            time.sleep(0.002)
            events.append(number)

    with ThreadPoolExecutor(5) as pool, queue.wait_in_line():
        for number in range(5):
            last = queue._last
            pool.submit(work, number)
            wait_until(lambda last=last: queue._last is not last)
        assert events == []
    assert events == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]


def test_a_slow_turn_lapses():
    queue = AnswerQueue(longest=0.01)
    with ThreadPoolExecutor(1) as pool, queue.wait_in_line():
        assert pool.submit(take, queue).result(timeout=30)


def test_a_turn_can_be_given_up_and_ends_with_a_failure():
    queue = AnswerQueue(longest=60)
    with pytest.raises(ZeroDivisionError), queue.wait_in_line():
        raise ZeroDivisionError
    with ThreadPoolExecutor(1) as pool, queue.wait_in_line() as give_way:
        give_way()
        assert pool.submit(take, queue).result(timeout=30)


@pytest.mark.parametrize(("longest_rush", "rushes"), [(60, [False, False, True]), (0, [False] * 3)])
def test_a_rush_is_a_queue_that_has_not_lasted(longest_rush, rushes):
    queue = AnswerQueue(longest=0, longest_rush=longest_rush)
    with contextlib.ExitStack() as stack:
        for expected in rushes:
            give_way = stack.enter_context(queue.wait_in_line())
            assert queue.in_a_rush() == expected
        give_way()
        assert not queue.in_a_rush()


def test_company_is_counted_in_visitors_and_not_in_panels_or_guesses():
    queue = AnswerQueue(workers=2)
    assert not any(queue.has_company(f"{n}/{panel}") for n in range(6) for panel in "abc")
    assert not queue.has_company(None)
    assert queue.has_company("seventh/a")
    assert queue.has_company(None)
