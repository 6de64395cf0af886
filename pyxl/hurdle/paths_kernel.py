"""Draws rents straight into the IRR solver's blocks, so that no table of paths is ever held."""

import numpy as np
from numpy.typing import NDArray

from pyxl.compiling import kernel
from pyxl.finance.irr_block import BLOCK, copy_rates, new_block, solve_block
from pyxl.finance.irr_compile import inlined
from pyxl.finance.lanes import WIDTH, Lanes, full, load, store, take
from pyxl.hurdle.paths_random import GAMMA, OUTPUTS_PER_PATH, mix

inlined(mix)
_LANE_OFFSETS = np.arange(WIDTH, dtype=np.uint64) * np.uint64(OUTPUTS_PER_PATH) * GAMMA
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)


@kernel()
def draw_and_solve(
    rents: NDArray[np.float64],
    later_rents: NDArray[np.float64],
    early_years: int,
    rent_years: int,
    certain: NDArray[np.float64],
    key: np.uint64,
    first_path: int,
    returns: NDArray[np.float64],
) -> bool:
    """Fill `returns` for the paths from `first_path` on; say whether any may be UNSETTLED."""
    periods = len(certain)
    flows, rough, solved = new_block(periods)
    lowest, later_lowest, mixed = _lowest(rents), _lowest(later_rents), False
    # Lay out the certain flows once, and find whether any year after the outlay can be negative.
    for year in range(periods):
        for lane in range(0, BLOCK, WIDTH):
            store(flows, lane * periods + year * WIDTH, full(certain[year]))
        rent = 0.0 if year > rent_years else lowest if year <= early_years else later_lowest
        mixed |= year > 0 and certain[year] + rent < 0
    unsettled = False
    for path in range(0, len(returns), BLOCK):
        for lane in range(0, BLOCK, WIDTH):
            first = key + np.uint64((first_path + path + lane) * OUTPUTS_PER_PATH) * GAMMA
            states, start = load(_LANE_OFFSETS, 0) + first, lane * periods
            for year in range(1, rent_years + 1, 2):
                bits, states = mix(states), states + GAMMA
                drawn = _pick(rents, later_rents, year <= early_years, bits & _LOW_HALF)
                store(flows, start + year * WIDTH, drawn + certain[year])
                if year < rent_years:
                    drawn = _pick(rents, later_rents, year < early_years, bits >> _HALF)
                    store(flows, start + (year + 1) * WIDTH, drawn + certain[year + 1])
        solve_block(flows, rough, solved, periods, mixed)
        unsettled |= copy_rates(solved, -1.0, returns, path)
    return unsettled


@inlined
def _pick(
    rents: NDArray[np.float64], later_rents: NDArray[np.float64], early: bool, draws: Lanes
) -> Lanes:
    """The rents at the positions that uniform 32-bit draws select."""
    sample = rents if early else later_rents
    # The mask tells the compiler that the cheaper 32-bit multiplication will do.
    return take(sample, (draws * (np.uint64(len(sample)) & _LOW_HALF)) >> _HALF)


@inlined
def _lowest(values: NDArray[np.float64]) -> float:
    lowest = values[0]
    for index in range(len(values)):
        lowest = values[index] if values[index] < lowest else lowest
    return lowest
