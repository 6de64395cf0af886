"""One IRR per row of a table: the vector solver first, then ever more careful methods."""

import inspect
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pyxl.compiling import kernel
from pyxl.finance import irr_search
from pyxl.finance.irr_block import BLOCK, copy_rates, new_block, solve_block
from pyxl.finance.irr_compile import called_by_kernels, inlined
from pyxl.finance.irr_search import UNSETTLED, search_irr
from pyxl.finance.lanes import WIDTH, any_lane, full, load_two_columns, prefetch, store, where
from pyxl.threads import run_in_chunks

_FLOWS_PER_CHUNK = 2**19
# With more periods a block outgrows the processor's cache, and single precision cannot get close
# to the rate, so such rows go straight to the search.
_MOST_PERIODS_IN_A_BLOCK = 5000

# irr_search.py must not import numba, so its functions are offered to the compiler here.
for _, _function in inspect.getmembers(irr_search, inspect.isfunction):
    if _function.__module__ == irr_search.__name__:
        called_by_kernels(_function)


def rows_irr(table: NDArray[np.float64]) -> NDArray[np.float64]:
    """The IRR of each row of a table with at least two columns."""
    rates = np.empty(len(table))

    def solve(start: int, stop: int) -> None:
        rows, chunk = _plain(table[start:stop]), rates[start:stop]
        if rows.shape[1] > _MOST_PERIODS_IN_A_BLOCK:
            chunk.fill(UNSETTLED)
        elif not _solve_rows(rows, chunk):
            return
        if _search_rows(rows, chunk):
            _settle_precisely(rows, chunk)

    blocks = max(_FLOWS_PER_CHUNK // (BLOCK * table.shape[1]), 1)
    run_in_chunks(solve, len(table), chunk=blocks * BLOCK)
    return rates


def _settle_precisely(rows: NDArray[np.float64], rates: NDArray[np.float64]) -> None:
    from pyxl.finance.irr_precise import precise_irr

    # Milliseconds per row, so equal rows are solved once.
    solve = cache(precise_irr)
    for row in np.flatnonzero(rates == UNSETTLED):
        rates[row] = solve(tuple(rows[row].tolist()))


def _plain(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """Contiguous, aligned and read-only, so that one compiled version serves every table."""
    plain = np.require(rows, requirements=["C", "A"]).view()
    plain.flags.writeable = False
    return plain


@kernel()
def _solve_rows(rows: NDArray[np.float64], rates: NDArray[np.float64]) -> bool:
    """Fill `rates`; say whether any may be UNSETTLED."""
    count, periods = rows.shape
    flows, rough, solved = new_block(periods)
    unsettled = False
    for first in range(0, count, BLOCK):
        if first + BLOCK <= count:
            mixed = _transpose(rows, first, flows)
        else:
            mixed = _transpose_last(rows, first, flows)
        solve_block(flows, rough, solved, periods, mixed)
        unsettled |= copy_rates(solved, np.nan, rates, first)
    return unsettled


@inlined
def _transpose(rows: NDArray[np.float64], first: int, flows: NDArray[np.float64]) -> bool:
    """Lay out a block from row `first`; say whether any row is not an outlay, then income."""
    periods = rows.shape[1]
    lowest = full(0.0)
    for lane in range(0, BLOCK, WIDTH):
        source, target = (first + lane) * periods, lane * periods
        for pair in range(0, periods, 2):
            period = pair if pair + 1 < periods else pair - 1
            left, right = load_two_columns(rows, source + period, periods)
            store(flows, target + period * WIDTH, left)
            store(flows, target + (period + 1) * WIDTH, right)
            if period == 0:
                left = 0.0 - left
            lowest = where(left < lowest, left, lowest)
            lowest = where(right < lowest, right, lowest)
            for line in range(0, 2 * WIDTH, 8):
                prefetch(rows, source + BLOCK * periods + pair * WIDTH + line)
    return any_lane(lowest < 0.0)


@inlined
def _transpose_last(rows: NDArray[np.float64], first: int, flows: NDArray[np.float64]) -> bool:
    """The same for a part block, which is filled up with copies of the last row."""
    count, periods = rows.shape
    for lane in range(BLOCK):
        row = first + lane if first + lane < count else count - 1
        for period in range(periods):
            flows[(lane // WIDTH * periods + period) * WIDTH + lane % WIDTH] = rows[row, period]
    return True


@kernel()
def _search_rows(rows: NDArray[np.float64], rates: NDArray[np.float64]) -> bool:
    """Search the UNSETTLED rows one by one; say whether any still is."""
    inflows, outflows = np.empty(rows.shape[1]), np.empty(rows.shape[1])
    unsettled = False
    for row in range(len(rates)):
        if rates[row] == UNSETTLED:
            rates[row] = search_irr(rows[row], inflows, outflows)
            unsettled |= rates[row] == UNSETTLED
    return unsettled
