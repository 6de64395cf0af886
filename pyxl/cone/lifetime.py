"""Amounts that change over a plant's life, and the level amount that is worth the same.

A rate or a life may be an array of draws. The years of life then run along the last axis.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pyxl.finance import annuity_factor
from pyxl.finance.elementwise import Values

Floats = NDArray[np.float64]


def years_of_life(life_years: Values) -> Floats:
    """1, 2, … up to the last year in which the plant runs at all."""
    longest = life_years if isinstance(life_years, float | int) else np.max(life_years)
    return np.arange(1.0, math.ceil(longest - 1e-9) + 1)


def for_each_year(values: Values) -> Floats:
    """A number or an array of draws, with a last axis that the years can broadcast along."""
    return np.asarray(values, dtype=float)[..., None]


def shares_lived(*, rate: Values, life_years: Values) -> Floats:
    """1 for each whole year of life, and the part that counts of a last, partial one.

    That part is the one which agrees with the annuity factor.
    """
    lived = np.clip(for_each_year(life_years) + 1 - years_of_life(life_years), 0, 1)
    if (lived == 1).all():
        return lived
    growth = np.log1p(for_each_year(rate))
    # A rate of zero would give 0 / 0. One of 1e-30 gives the limit.
    growth = np.where(growth == 0, 1e-30, growth)
    return np.expm1(-growth * lived) / np.expm1(-growth)


def level_weights(*, rate: Values, life_years: Values) -> Floats:
    """The weight of each year of life in a levelised amount. They add up to 1.

    >>> level_weights(rate=0, life_years=2.5).round(2).tolist()
    [0.4, 0.4, 0.2]
    """
    discount = (1 + for_each_year(rate)) ** -years_of_life(life_years)
    annuity = for_each_year(annuity_factor(rate=rate, years=life_years))
    return annuity * discount * shares_lived(rate=rate, life_years=life_years)


def interpolation_weights(years: Floats, known_years: Sequence[float]) -> Floats:
    """For each year (a row), the weight of each known year: straight lines between, flat beyond.

    >>> interpolation_weights(np.array([2030.0, 2031, 2040]), [2030, 2035]).round(2).tolist()
    [[1.0, 0.0], [0.8, 0.2], [0.0, 1.0]]
    """
    if len(known_years) == 1:
        return np.ones((len(years), 1))
    return np.array([np.interp(years, known_years, one) for one in np.eye(len(known_years))]).T
