"""Moves observed prices to other fuel and CO₂ prices, as a cross-check on a simulation."""

import numpy as np
from numpy.typing import ArrayLike

from pyxl.market.simulation.bids import PEAKER_MULTIPLE
from pyxl.market.simulation.weather import Array


def rescaled_prices(prices: ArrayLike, *, cost_then: ArrayLike, cost_now: ArrayLike) -> Array:
    """Past electricity prices as they would have been at another cost of generation.

    Prices from zero up to the cost of an old gas turbine move in proportion to the cost of a CCGT.
    What lies below or above that is not set by fuel, and stays, as do the fleet, demand and
    weather of the past.

    Parameters
    ----------
    prices : array
        In the same money as both costs. [EUR/MWh]
    cost_then, cost_now : number or array
        The marginal cost of a CCGT at the time of each price, and the one to move to. [EUR/MWh]

    Returns
    -------
    array
        [EUR/MWh]

    Examples
    --------
    >>> rescaled_prices([-10, 40, 500], cost_then=40, cost_now=80).tolist()
    [-10.0, 80.0, 560.0]
    """
    past, then = np.asarray(prices, dtype=np.float64), np.asarray(cost_then)
    set_by_fuel = past.clip(0, PEAKER_MULTIPLE * then)
    return set_by_fuel * np.asarray(cost_now) / then + (past - set_by_fuel)
