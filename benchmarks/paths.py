"""Time and peak memory of the simulated returns, for every technology and scenario.

Run from the checkout: python -m benchmarks.paths

Each number of paths runs in a process of its own, so that its peak memory is its own.
"""

import multiprocessing
import os
import sys
import tempfile
import time
from typing import NamedTuple

import numpy as np

from benchmarks.timing import best_seconds, process_peak_mb, seconds
from pyxl import Assumptions, Study, irr
from pyxl.errors import CrmError
from pyxl.finance.risk import return_statistics
from pyxl.hurdle.paths import MAX_PATHS, Investment, path_cash_flows, simulate_returns
from pyxl.threads import thread_count

REPEATS_BY_PATHS = {10_000: 7, 100_000: 3, 1_000_000: 1}
# Every table whose work grows with the paths, including the search for break-even payments.
TABLES = (
    "returns",
    "scenario_returns",
    "hurdle_viability",
    "return_histogram",
    "contract_payments",
)
MEMORY_LIMIT_MB = 1000


class Measurement(NamedTuple):
    seconds: float
    peak_mb: float
    progress_reports: int
    longest_silence_s: float
    simulated_rows: int


def measure(paths: int, repeats: int) -> Measurement:
    moments: list[float] = []
    defaults = Assumptions.defaults()
    warm = Study(
        defaults.with_values({"paths": 100}),
        progress=lambda _: moments.append(time.perf_counter()),
        cache=False,
    )
    # Loads the kernels and calculates the rents, which the studies below then share.
    calculate(warm)
    times = []
    for repeat in range(repeats):
        # A path fewer, so that nothing is reused; another seed would redraw the weather too.
        study = warm.derive(defaults.with_values({"paths": paths - repeat}))
        moments[:] = [time.perf_counter()]
        times.append(seconds(lambda study=study: calculate(study)))
        moments.append(time.perf_counter())
    rows = sum(row["mean"] is not None for row in study.table("scenario_returns"))
    silence = float(np.diff(moments).max())
    return Measurement(min(times), process_peak_mb(), len(moments) - 2, silence, rows)


def calculate(study: Study) -> None:
    for table in TABLES:
        study.table(table)


def whole_study() -> bool:
    """Print a line for each number of paths; say whether memory stayed under the limit."""
    print("    paths   seconds   per 10,000   peak MB   progress reports   longest silence")
    peaks = []
    for paths, repeats in REPEATS_BY_PATHS.items():
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            run = pool.apply(measure, (paths, repeats))
        print(
            f"{paths:9,} {run.seconds:9.2f} {run.seconds / paths * 10_000:12.3f} "
            f"{run.peak_mb:9.0f} {run.progress_reports:18} {run.longest_silence_s:15.1f} s"
        )
        peaks.append(run.peak_mb)
    print(f"{run.simulated_rows} pairs of technology and scenario; limit {MEMORY_LIMIT_MB} MB")
    return not max(peaks) > MEMORY_LIMIT_MB


def one_investment(paths: int = 10_000) -> None:
    rents = np.sort(20 + np.random.default_rng(1).lognormal(3.5, 1.0, 199))
    plant = Investment(outlay=900, rents=rents, lifetime_years=20)
    flows = path_cash_flows(plant, paths=paths, seed=1)
    returns = irr(flows)
    parts = {
        "sampling and IRR in one kernel": lambda: simulate_returns(plant, paths=paths, seed=1),
        "sampling alone, in NumPy": lambda: path_cash_flows(plant, paths=paths, seed=1),
        "IRR alone, of a table": lambda: irr(flows),
        "statistics": lambda: return_statistics(returns, wacc=0.05),
    }
    print(f"\nOne synthetic 20-year investment, {paths:,} paths, one thread")
    for name, run in parts.items():
        print(f"  {name:32} {best_seconds(run, repeats=50) / paths * 1e9:6.1f} ns per path")


def compilation_cpu_s(empty_cache: str) -> dict[str, float]:
    """What each kernel costs on a new installation. Run it in a process that has no numba yet."""
    os.environ["NUMBA_CACHE_DIR"] = empty_cache
    import numba

    plant = Investment(outlay=100, rents=[10, 50, 90], lifetime_years=5)
    first_calls = {
        "numba's own start": lambda: numba.njit(lambda x: x + 1)(1),
        "paths, which a first build needs": lambda: simulate_returns(plant, paths=100, seed=1),
        "IRR of a table": lambda: irr([[-100, 60, 60]]),
        "IRR of a table with several roots": lambda: irr([[-1, 5, -6], [-1e-200, 1, 1]]),
    }
    times = {}
    for name, call in first_calls.items():
        start = time.process_time()
        call()
        times[name] = time.process_time() - start
    return times


def compilation() -> None:
    print("\nCompiling from an empty cache")
    with (
        tempfile.TemporaryDirectory() as empty,
        multiprocessing.get_context("spawn").Pool(1) as pool,
    ):
        for name, cpu_s in pool.apply(compilation_cpu_s, (empty,)).items():
            print(f"  {name:34} {cpu_s:5.1f} CPU seconds")


def refusal() -> None:
    start = time.perf_counter()
    try:
        Study(Assumptions.defaults().with_values({"paths": MAX_PATHS + 1})).table("returns")
    except CrmError as error:
        print(f"\nRefused in {time.perf_counter() - start:.2f} s: {error}")
    else:
        raise SystemExit(f"More than {MAX_PATHS:,} paths were accepted.")


def main() -> int:
    print(f"Simulated returns of the default assumptions on {thread_count()} threads\n")
    within_limit = whole_study()
    one_investment()
    compilation()
    refusal()
    return 0 if within_limit else 1


if __name__ == "__main__":
    sys.exit(main())
