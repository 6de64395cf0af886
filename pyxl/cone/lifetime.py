"""Amounts that change over a plant's life, and the level amount that is worth the same."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pyxl.finance import annuity_factor, nominal_rate

Floats = NDArray[np.float64]


def years_of_life(life_years: float) -> Floats:
    """1, 2, … up to the last year in which the plant runs at all."""
    return np.arange(1.0, math.ceil(life_years - 1e-9) + 1)


def level_weights(*, rate: float, life_years: float) -> Floats:
    """The weight of each year of life in a levelised amount. They add up to 1.

    A last year that is only partly lived takes what is left, so the weights always agree with
    the annuity factor.

    >>> level_weights(rate=0, life_years=2.5).round(2).tolist()
    [0.4, 0.4, 0.2]
    """
    weights = annuity_factor(rate=rate, years=life_years) / (1 + rate) ** years_of_life(life_years)
    weights[-1] = 1 - weights[:-1].sum()
    return weights


def interpolation_weights(years: Floats, known_years: Sequence[float]) -> Floats:
    """For each year (a row), the weight of each known year: straight lines between, flat beyond.

    >>> interpolation_weights(np.array([2030.0, 2031, 2040]), [2030, 2035]).round(2).tolist()
    [[1.0, 0.0], [0.8, 0.2], [0.0, 1.0]]
    """
    return np.array([np.interp(years, known_years, one) for one in np.eye(len(known_years))]).T


def shares_lived(*, rate: float, life_years: float) -> Floats:
    """1 for each whole year of life, and the part that counts of a last, partial one."""
    weights = level_weights(rate=rate, life_years=life_years)
    growth = (1 + rate) ** years_of_life(life_years)
    return weights * growth / annuity_factor(rate=rate, years=life_years)


def contract_payment(
    real_payment: float, *, rate: float, life_years: float, inflation: float, contract_years: float
) -> float:
    """The payment, level in nominal terms over a contract, that is worth a real one over the life.

    >>> contract_payment(30, rate=0, life_years=20, inflation=0, contract_years=15)
    40.0
    """
    worth = real_payment / annuity_factor(rate=rate, years=life_years)
    nominal = nominal_rate(rate, inflation=inflation)
    return worth * annuity_factor(rate=nominal, years=contract_years)
