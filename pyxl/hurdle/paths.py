"""Simulated investment paths: draw yearly rents, and find each path's rate of return.

Boudt (2022), section 4.2. A draw depends only on the seed, the path and the year, so all
technologies and scenarios share their draws, and more paths extend the same sample.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyxl.errors import ModelError
from pyxl.finance.irr import irr
from pyxl.finance.irr_search import UNSETTLED
from pyxl.hurdle.paths_random import GAMMA, OUTPUTS_PER_PATH, mix
from pyxl.threads import run_in_chunks

MAX_PATHS = 2_000_000
MAX_LIFETIME_YEARS = 2 * (OUTPUTS_PER_PATH - 1)

_PATHS_PER_CHUNK = 16_384


@dataclass(frozen=True, kw_only=True, eq=False)
class Investment:
    """What a path's cash flows are made of, in any one unit such as EUR/kW.

    Parameters
    ----------

    outlay : float
        Paid at t = 0; above zero.
    rents : list, array or Series
        The yearly rents to draw from, with replacement; may be negative. A draw picks a
        position, so sort them to pair the years of different samples by rank.
    lifetime_years : int
        A rent arrives at the end of each of the years 1 to this.
    last_rent_year : int, optional
        No rent arrives after this year (obsolescence); None for the lifetime.
    refund : float
        Received in the last year with a rent.
    payments : list, array or Series
        Certain amounts in years 1, 2, …, also after the rents stop; zero once they run
        out, and ignored beyond the lifetime.
    later_rents, later_rents_after_year : list, array or Series, and int; optional
        Drawn instead of `rents` after that year, such as when a contract's strike price no
        longer applies.

    References
    ----------
    Boudt (2022), Analysis of hurdle rates, section 4.2.

    Examples
    --------
    >>> paid = Investment(outlay=100, rents=[20], lifetime_years=3, payments=[30, 30])
    >>> path_cash_flows(paid, paths=1, seed=1).tolist()
    [[-100.0, 50.0, 50.0, 20.0]]
    """

    outlay: float
    rents: ArrayLike
    lifetime_years: int
    last_rent_year: int | None = None
    refund: float = 0.0
    payments: ArrayLike = ()
    later_rents: ArrayLike | None = None
    later_rents_after_year: int = 0


class _Recipe(NamedTuple):
    """An investment in the form that the kernel takes.

    Years 1 to `early_years` draw from `rents`, and the rest up to `rent_years` from `later_rents`.
    `certain` holds what every path has in common, by year from t = 0.
    """

    rents: NDArray[np.float64]
    later_rents: NDArray[np.float64]
    early_years: int
    rent_years: int
    certain: NDArray[np.float64]


def simulate_returns(investment: Investment, *, paths: int, seed: int) -> NDArray[np.float64]:
    """The internal rate of return of many simulated lives of an investment.

    The first call loads numba, and on a new installation takes some seconds to compile.

    Parameters
    ----------
    investment : Investment
        The outlay, and the yearly rents to draw from.
    paths : int
        The number of lives, up to 2,000,000.
    seed : int
        The same seed gives the same draws, also for another investment.

    Returns
    -------
    array
        One return for each path, real if the flows are. A path that loses money at every
        discount rate has no rate of return, and counts as −1. [1/y]

    References
    ----------
    Boudt (2022), Analysis of hurdle rates, section 4.2.

    Examples
    --------
    >>> plant = Investment(outlay=100, rents=[0, 20, 35, 50, 90], lifetime_years=3)
    >>> simulate_returns(plant, paths=2, seed=1).round(4).tolist()
    [0.273, 0.1417]
    """
    returns = np.empty(_whole("The number of paths", paths, MAX_PATHS))
    recipe, key = _recipe(investment), _key(seed)
    # Imported here so that declaring inputs against the limits above does not load numba.
    from pyxl.hurdle.paths_kernel import draw_and_solve

    def solve(start: int, stop: int) -> None:
        chunk = returns[start:stop]
        if draw_and_solve(*recipe, key, start, chunk):
            unsettled = np.flatnonzero(chunk == UNSETTLED)
            rates = irr(_cash_flows(recipe, key, start + unsettled))
            chunk[unsettled] = np.where(np.isnan(rates), -1.0, rates)

    run_in_chunks(solve, returns.size, chunk=_PATHS_PER_CHUNK)
    return returns


def path_cash_flows(investment: Investment, *, paths: int, seed: int) -> NDArray[np.float64]:
    """The cash flows behind `simulate_returns`.

    Parameters
    ----------
    investment, paths, seed
        As for `simulate_returns`.

    Returns
    -------
    array
        One row for each path and one column for each year from t = 0. [the investment's unit]

    References
    ----------
    Boudt (2022), Analysis of hurdle rates, section 4.2.

    Examples
    --------
    >>> plant = Investment(outlay=100, rents=[0, 20, 35, 50, 90], lifetime_years=3)
    >>> path_cash_flows(plant, paths=2, seed=1).tolist()
    [[-100.0, 35.0, 90.0, 35.0], [-100.0, 20.0, 90.0, 20.0]]
    """
    numbers = np.arange(_whole("The number of paths", paths, MAX_PATHS))
    return _cash_flows(_recipe(investment), _key(seed), numbers)


def _cash_flows(recipe: _Recipe, key: np.uint64, paths: NDArray[np.intp]) -> NDArray[np.float64]:
    """The kernel's draws for the paths with these numbers, made again in NumPy."""
    years = recipe.rent_years
    counters = paths[:, None] * OUTPUTS_PER_PATH + np.arange((years + 1) // 2)
    outputs = mix(key + counters.astype(np.uint64) * GAMMA)
    draws = outputs.astype("<u8", copy=False).view("<u4")[:, :years]
    early = np.arange(years) < recipe.early_years
    sizes = np.where(early, recipe.rents.size, recipe.later_rents.size)
    # A 32-bit draw times the sample's size, divided by 2³², is a position in the sample.
    positions = (draws * sizes >> 32) + np.where(early, 0, recipe.rents.size)
    flows = np.tile(recipe.certain, (paths.size, 1))
    flows[:, 1 : years + 1] += np.concatenate((recipe.rents, recipe.later_rents))[positions]
    return flows


@lru_cache(maxsize=16)
def _key(seed: int) -> np.uint64:
    """Scrambled, so that neighbouring seeds start far apart in the generator's sequence."""
    return mix(np.array([int(seed) % 2**64], dtype=np.uint64) + GAMMA)[0]


def _recipe(investment: Investment) -> _Recipe:
    lifetime = _whole("The lifetime in years", investment.lifetime_years, MAX_LIFETIME_YEARS)
    rent_years = lifetime
    if investment.last_rent_year is not None:
        last = min(investment.last_rent_year, lifetime)
        rent_years = _whole("The last year with a rent", last, lifetime)
    if not investment.outlay > 0:
        raise ModelError(
            f"A rate of return needs an outlay above zero, not {investment.outlay:g}. "
            "Give the technology a capital cost or a fixed operating cost."
        )
    rents = _sample(investment.rents)
    later_rents = rents if investment.later_rents is None else _sample(investment.later_rents)
    payments = np.asarray(investment.payments, dtype=np.float64).ravel()[:lifetime]
    certain = np.zeros(max(rent_years, payments.size) + 1)
    certain[0] = -investment.outlay
    certain[1 : payments.size + 1] = payments
    certain[rent_years] += investment.refund
    if not np.isfinite(certain).all():
        raise ModelError("The outlay, refund and payments must all be finite numbers.")
    return _Recipe(rents, later_rents, int(investment.later_rents_after_year), rent_years, certain)


def _sample(rents: ArrayLike) -> NDArray[np.float64]:
    sample = np.array(rents, dtype=np.float64).ravel()
    if not sample.size:
        raise ModelError("There are no yearly rents to draw from. Supply at least one year.")
    if not np.isfinite(sample).all():
        raise ModelError("Every yearly rent must be a finite number.")
    return sample


def _whole(what: str, value: float, most: int) -> int:
    if not (1 <= value <= most and value == int(value)):
        raise ModelError(f"{what} must be a whole number from 1 to {most:,}, not {value:,}.")
    return int(value)
