"""The payback obligation of a reliability option.

Reference: Boudt (2023), section 1; Elia, "CRM Remuneration, Availability and Payback".
"""

import math

import numpy as np

from pyxl.finance.elementwise import Values
from pyxl.market.years import PriceYears, Yearly

_DAYS_OF_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def obligation(
    years: PriceYears,
    *,
    strike_price: Values,
    is_indexed: bool = False,
    floor: float = -math.inf,
    price_cap: float = math.inf,
) -> Yearly:
    """The price above the strike price [EUR/MWh], summed over each year [EUR per kW contracted].

    `strike_price` is one number, or one for each price. An indexed strike price is one number
    plus the month's mean price, and at least `floor`.
    """
    scale = np.asarray(years.weights) * years.step_h / 1000
    if np.ndim(strike_price):
        above = np.minimum(years.prices, price_cap, dtype=np.float64) - strike_price
        return above.sum(axis=1, where=above > 0) * scale
    owed = np.zeros(len(years))
    for year, row in enumerate(years.prices if math.isfinite(strike_price) else ()):
        for prices in _months(row, years.step_h) if is_indexed else [row]:
            prices = np.minimum(prices[~np.isnan(prices)], price_cap, dtype=np.float64)
            strike = strike_price + (prices.mean() if is_indexed and prices.size else 0.0)
            strike = max(strike, floor)
            owed[year] += (prices[prices > strike] - strike).sum()
    return owed * scale


def paid_back(
    owed_eur_per_kw: Yearly, *, contracted_share: Values, stop_loss_eur_per_kw_y: Values = math.inf
) -> Yearly:
    """Per kW installed. The stop-loss limits the payback of a year, per kW contracted."""
    return np.minimum(owed_eur_per_kw, stop_loss_eur_per_kw_y) * contracted_share


def break_even_remuneration(shortfall: Values, owed: Yearly, weights: Yearly) -> Values:
    """The remuneration that leaves `shortfall` after a payback of at most that remuneration.

    All amounts are per kW contracted and year. `weights` are the chances of the years in `owed`.
    A plant with no shortfall needs no contract, and gets 0. An array of shortfalls may have a row
    of weights for each.

    With nothing owed in one year of two and 100 in the other, 20 leaves 10 on average:

    >>> float(break_even_remuneration(10, np.array([0.0, 100]), np.array([0.5, 0.5])))
    20.0
    """
    # What is left rises along straight lines, which bend at each obligation. From a bend on, the
    # obligations up to it are paid in full, and the others stop at the remuneration.
    order = np.argsort(owed)
    bends = np.append(0.0, owed[order])
    chances = np.insert(weights[..., order], 0, 0.0, axis=-1)
    in_full = (chances * bends).cumsum(axis=-1)
    slopes = 1 - (chances.sum(axis=-1, keepdims=True) - chances.cumsum(axis=-1))
    is_passed = bends * slopes - in_full < np.expand_dims(shortfall, -1)
    last = np.maximum(is_passed.sum(axis=-1, keepdims=True) - 1, 0)
    paid, slope = (
        np.take_along_axis(np.broadcast_to(each, is_passed.shape), last, -1)[..., 0]
        for each in (in_full, slopes)
    )
    return np.where(shortfall > 0, (shortfall + paid) / np.maximum(slope, 1e-12), 0.0)[()]


def _months(prices: np.ndarray, step_h: float) -> list[np.ndarray]:
    """A year's prices from 1 January, by month. Only a leap year has any after day 365."""
    steps_per_day = round(24 / step_h)
    is_leap = not np.isnan(prices[365 * steps_per_day :]).all()
    days = _DAYS_OF_MONTH + is_leap * (np.arange(12) == 1)
    return np.split(prices, days.cumsum()[:-1] * steps_per_day)
