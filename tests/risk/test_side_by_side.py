"""Jobs that share one pool of workers."""

import threading
from functools import partial
from itertools import repeat

import pytest

from corridor.errors import InputError
from corridor.risk.workers import Workers


def total(count, workers):
    if count < 0:
        raise InputError("No count is negative.")
    return sum(workers.map((partial(int, number) for number in range(count)), "Adding", count))


def test_results_keep_their_order_and_only_the_caller_hears_of_progress():
    heard = set()
    with Workers(2, progress=lambda step, *_: heard.add((step, threading.get_ident()))) as workers:
        assert workers.side_by_side([partial(total, count) for count in (500, 3, 40)], "Jobs") == [124750, 3, 780]
    assert heard == {("Jobs", threading.get_ident())}


def test_a_refusal_reaches_the_caller():
    with Workers(2) as workers, pytest.raises(InputError):
        workers.side_by_side([partial(total, 5), partial(total, -1)], "Jobs")


@pytest.mark.parametrize("threads", [1, 2])
def test_a_job_beside_gives_its_result_or_its_refusal(threads):
    heard = set()
    with Workers(threads, progress=lambda *_: heard.add(threading.get_ident())) as workers:
        with workers.beside(partial(total, 500)) as result:
            assert (total(40, workers), result()) == (780, 124750)
        with pytest.raises(InputError), workers.beside(partial(total, -1)) as result:
            result()
    assert heard == {threading.get_ident()}


def test_cancelling_while_waiting_stops_the_job_beside():
    def cancel(step, *_):
        raise KeyboardInterrupt(step)

    def endless(workers):
        for _ in workers.map(repeat(int), "Endless"):
            pass

    with (
        Workers(2, progress=cancel) as workers,
        pytest.raises(KeyboardInterrupt, match="Endless"),
        workers.beside(endless) as result,
    ):
        result()
