"""Runs compiled kernels on several cores.

Plain threads around `nogil=True` kernels compile and load faster than numba's `parallel=True`,
and are safe to call from any thread. They gain nothing for pure Python.

`ThreadPoolExecutor.map` would do the same job, but leaves the calling thread idle and wakes it
for every item. On two cores that made the simulated returns and the IRR of a table 6 to 11 %
slower, so here each thread, the caller included, takes the next item when it is free.
"""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each thread holds the arrays of one job, so more threads would cost memory. They would also
# spend most of their time waiting for Python's global lock.
_MOST_BY_DEFAULT = 8

# `working` is set on a thread while it takes items, which is how a nested call is recognised.
_local = threading.local()


def thread_count() -> int:
    """NUMBA_NUM_THREADS if it is set, otherwise the cores that this process may use, up to 8."""
    setting = os.environ.get("NUMBA_NUM_THREADS", "").strip()
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), _MOST_BY_DEFAULT)
    return min(os.cpu_count() or 1, _MOST_BY_DEFAULT)


def thread_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    on_progress: Callable[[int, int], None] | None = None,
) -> list[Result]:
    """`[function(item) for item in items]`, shared between the calling thread and others.

    The error of the earliest failing item is raised, as in a loop. `on_progress(done, total)`
    runs on the calling thread only, since Excel accepts calls from no other. A call from
    inside another `thread_map` stays on its own thread.
    """
    jobs = list(items)
    pending = iter(range(len(jobs)))
    results: dict[int, Result] = {}
    errors: dict[int, BaseException] = {}
    lock = threading.Lock()
    nested = getattr(_local, "working", False)

    def work(report: Callable[[int, int], None] | None) -> None:
        _local.working = nested or len(jobs) > 1
        while not errors:
            with lock:
                index = next(pending, None)
            if index is None:
                return
            try:
                results[index] = function(jobs[index])
                if report:
                    report(len(results), len(jobs))
            except BaseException as error:
                errors[index] = error

    others = 0 if nested else min(thread_count(), len(jobs)) - 1
    workers = [_pool(os.getpid()).submit(work, None) for _ in range(others)]
    try:
        work(on_progress)
    finally:
        _local.working = nested
        for worker in workers:
            if not worker.cancel():
                worker.result()
    if errors:
        raise errors[min(errors)]
    if on_progress and workers:
        on_progress(len(jobs), len(jobs))
    return [results[index] for index in range(len(jobs))]


def run_in_chunks(kernel: Callable[[int, int], object], count: int, *, chunk: int) -> None:
    """Call `kernel(start, stop)` over `range(count)` in pieces of `chunk`, on all cores.

    The pieces do not depend on the number of threads, so neither do the results. A piece should
    take 0.1 ms or more, which is what waking a thread can cost.
    """
    if 0 < count <= chunk:
        kernel(0, count)
    else:
        thread_map(lambda start: kernel(start, min(start + chunk, count)), range(0, count, chunk))


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """Threads start when first needed and stay. A forked process has none, so gets its own."""
    return ThreadPoolExecutor(max_workers=1024, thread_name_prefix="pyxl")
