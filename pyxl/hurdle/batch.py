"""Simulates many investments on the same random draws, each distinct one once."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from pyxl.finance.risk import ReturnStatistics, return_statistics
from pyxl.hurdle.paths import Investment, simulate_returns
from pyxl.threads import thread_map


@dataclass(frozen=True)
class Run:
    """An investment, and the return [1/y] above which a tax takes everything."""

    investment: Investment
    ceiling: float | None = None


def simulate_runs(
    runs: Sequence[Run],
    *,
    paths: int,
    seed: int,
    wacc: float,
    alpha: float,
    on_progress: Callable[[int, int], None] | None = None,
) -> list[ReturnStatistics]:
    """The statistics of each run. Only they are kept, so memory does not grow with the runs."""
    alike: dict[Hashable, list[int]] = {}
    for index, run in enumerate(runs):
        alike.setdefault(_identity(run.investment), []).append(index)

    def simulate(indices: list[int]) -> dict[int, ReturnStatistics]:
        returns = simulate_returns(runs[indices[0]].investment, paths=paths, seed=seed)
        best = float(returns.max())
        by_ceiling: dict[float, ReturnStatistics] = {}
        found = {}
        for index in indices:
            given = runs[index].ceiling
            ceiling = best if given is None else min(given, best)
            if ceiling not in by_ceiling:
                taxed = returns if ceiling == best else np.minimum(returns, ceiling)
                by_ceiling[ceiling] = return_statistics(taxed, wacc=wacc, alpha=alpha)
            found[index] = by_ceiling[ceiling]
        return found

    statistics: dict[int, ReturnStatistics] = {}
    for found in thread_map(simulate, alike.values(), on_progress=on_progress):
        statistics |= found
    return [statistics[index] for index in range(len(runs))]


def _identity(investment: Investment) -> Hashable:
    """Equal for investments with the same numbers, which arrays in a record would not be."""
    parts = vars(investment).values()
    return tuple(
        None if part is None else np.asarray(part, dtype=float).tobytes() for part in parts
    )
