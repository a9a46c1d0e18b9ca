import threading
import time

import pytest

from girih.core.base.parallel import parallel_map, side_by_side, thread_count, threads


def test_results_keep_their_order_on_the_allowed_threads():
    def work(item):
        time.sleep(0.002 * (item % 3))
        return item, thread_count(), threading.get_ident()

    with threads(3):
        items, limits, workers = zip(*parallel_map(work, range(40)))
    assert items == tuple(range(40)) and set(limits) == {1} and 1 < len(set(workers)) <= 3


@pytest.mark.parametrize("failing", [0, 1, 7])
def test_an_error_ends_the_rest_and_leaves_nothing_running(failing):
    running, begun = set(), []

    def work(item):
        begun.append(item)
        if item == failing:
            raise ValueError(item)
        running.add(item)
        time.sleep(0.01)
        running.remove(item)

    with threads(2), pytest.raises(ValueError, match=str(failing)):
        parallel_map(work, range(500))
    assert not running and len(begun) < 500


@pytest.mark.parametrize("count", [1, 2, 5])
def test_calls_side_by_side_may_use_threads_themselves(count):
    with threads(count):
        assert side_by_side(thread_count, lambda: parallel_map(abs, [-1, -2, -3])) == (count, [1, 2, 3])
