import multiprocessing
import os
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

from ssakit._base.executor import check_executor, run_tasks, worker_threads
from ssakit.errors import InputError, InputTypeError, SSAWarning


class Forgetful(Executor):
    """Loses the submissions whose numbers are in `lost`, by failing or cancelling them."""

    def __init__(self, lost):
        self.lost, self.submitted = lost, 0

    def submit(self, function):
        future, number = Future(), self.submitted
        self.submitted += 1
        if number not in self.lost:
            future.set_result(function())
        elif number % 2:
            future.cancel()
        else:
            future.set_exception(ConnectionError("the worker is gone"))
        return future


SQUARES = [partial(pow, i, 2) for i in range(6)]


def test_results_keep_their_order_and_progress_reaches_one():
    def late(i):
        time.sleep(0.01 * (5 - i))
        return i

    heard = []
    with ThreadPoolExecutor(6) as pool:
        assert run_tasks([partial(late, i) for i in range(6)], pool, heard.append) == [*range(6)]
    assert heard == [i / 6 for i in range(1, 7)]


def test_only_lost_work_is_submitted_again():
    executor = Forgetful(lost={1, 4, 6})
    assert run_tasks(SQUARES, executor) == [0, 1, 4, 9, 16, 25]
    assert executor.submitted == 9


def test_work_that_is_always_lost_runs_here_with_a_warning():
    with pytest.warns(SSAWarning, match="lost 6 of 6 tasks"):
        assert run_tasks(SQUARES, Forgetful(lost=range(100))) == [0, 1, 4, 9, 16, 25]


def test_a_broken_process_pool_loses_no_result():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        pool.submit(time.sleep, 0.2)
        pool.submit(os._exit, 1)
        with pytest.warns(SSAWarning, match="BrokenProcessPool"):
            assert run_tasks(SQUARES, pool) == [0, 1, 4, 9, 16, 25]


def test_the_error_of_a_task_is_raised_and_not_retried():
    executor = Forgetful(lost=())
    with pytest.raises(ZeroDivisionError):
        run_tasks([partial(divmod, 1, 0)], executor)
    assert executor.submitted == 1


def test_an_interrupt_cancels_what_has_not_started():
    started = []

    def task():
        started.append(None)
        time.sleep(0.02)

    def interrupt(_):
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        run_tasks([task] * 200, pool, interrupt)
    assert len(started) < 200


def test_an_executor_that_is_shut_down_is_refused():
    pool = ThreadPoolExecutor(1)
    pool.shutdown()
    with pytest.raises(InputError, match="still running"):
        run_tasks(SQUARES, pool)


@pytest.mark.parametrize("wrong", [4, "dask", ThreadPoolExecutor])
def test_only_executors_are_accepted(wrong):
    with pytest.raises(InputTypeError, match="Executor"):
        check_executor(wrong)


def test_a_task_has_one_thread_unless_asked():
    assert (worker_threads(None), worker_threads(2)) == (1, 2)
