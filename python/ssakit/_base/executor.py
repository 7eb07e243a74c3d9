"""Runs independent tasks on any `concurrent.futures.Executor`, and outlives its workers."""

import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from ssakit._base import checks
from ssakit._base.warn import warn
from ssakit.errors import InputError, InputTypeError

T = TypeVar("T")

_ATTEMPTS = 3
# On Windows, Ctrl-C cannot interrupt a wait without a timeout.
_POLL_SECONDS = 0.1


def check_executor(executor: Any) -> Executor | None:
    """None or an executor. A dask `Client` stands for its own executor."""
    if executor is None or isinstance(executor, Executor):
        return executor
    if not isinstance(executor, type) and hasattr(executor, "get_executor"):
        return check_executor(executor.get_executor())
    raise InputTypeError(
        f"executor={checks.show(executor)} is not a concurrent.futures.Executor: pass one, such "
        "as ProcessPoolExecutor() or a dask client's get_executor(), or None for threads"
    )


def worker_threads(n_jobs: Any) -> int:
    """The threads of one task on an executor: one unless asked, as the workers fill the cores."""
    return 1 if n_jobs is None else checks.threads(n_jobs)


class _Attempt(Generic[T]):
    """One try at a task. It returns the task's own exception, so a failed future means lost work.

    dask gives equal calls one shared result, failures included; the token keeps each try apart.
    """

    def __init__(self, task: Callable[[], T]) -> None:
        self.task = task
        self.token = uuid.uuid4().hex

    def __call__(self) -> tuple[T] | Exception:
        try:
            return (self.task(),)
        except Exception as error:
            return error


def run_tasks(
    tasks: Sequence[Callable[[], T]],
    executor: Executor | None,
    report: Callable[[float], None] | None = None,
) -> list[T]:
    """The results of picklable `tasks`, in order; `report` hears the fraction done.

    Work lost with a worker is submitted again. What the executor still cannot finish, as when
    one death breaks a whole process pool, runs in this process with a warning. A task's own
    exception is raised here. The executor is never shut down. Without one, the tasks run here.
    """
    results: dict[int, T] = {}
    cause: BaseException | None = None
    for attempt in range(_ATTEMPTS):
        if executor is not None and len(results) < len(tasks):
            cause = _submit_missing(tasks, results, executor, report, first=attempt == 0) or cause
    missing = [index for index in range(len(tasks)) if index not in results]
    for index in missing:
        results[index] = tasks[index]()
        if report:
            report(len(results) / len(tasks))
    if missing and executor is not None:
        warn(
            f"the executor lost {len(missing)} of {len(tasks)} tasks ({cause!r}), so they ran in "
            "this process; the results are complete, but check the workers before using it again"
        )
    return [results[index] for index in range(len(tasks))]


def _submit_missing(
    tasks: Sequence[Callable[[], T]],
    results: dict[int, T],
    executor: Executor,
    report: Callable[[float], None] | None,
    *,
    first: bool,
) -> BaseException | None:
    """Try each task that has no result yet. Returns the last cause of a loss, if there was one."""
    pending: dict[Future[tuple[T] | Exception], int] = {}
    finished: SimpleQueue[Future[tuple[T] | Exception]] = SimpleQueue()
    cause: BaseException | None = None
    try:
        for index, task in enumerate(tasks):
            if index in results:
                continue
            try:
                future = executor.submit(_Attempt(task))
            except Exception as error:
                if first and not pending and not isinstance(error, BrokenExecutor):
                    raise InputError(
                        f"the executor takes no work ({error}): pass one that is still running"
                    ) from error
                cause = error
                break
            pending[future] = index
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            index = pending.pop(future)
            if loss := CancelledError() if future.cancelled() else future.exception():
                cause = loss
                continue
            outcome = future.result()
            if isinstance(outcome, Exception):
                raise outcome
            results[index] = outcome[0]
            if report:
                report(len(results) / len(tasks))
    finally:
        for future in pending:
            future.cancel()
    return cause
