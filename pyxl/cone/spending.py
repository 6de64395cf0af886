"""When a plant's capital is spent, and what that spending is worth at commissioning.

A profile has one share for each year, and ends with year 0, at whose end the plant is commissioned.
"""

import math
from collections.abc import Sequence

import numpy as np

from pyxl.cone.lifetime import Floats
from pyxl.finance.elementwise import Values


def even_profile(months: int, *, lead_years: float) -> Floats:
    """The shares of an even outlay. A month goes to the nearest flow.

    >>> even_profile(20, lead_years=0).round(2).tolist()
    [0.1, 0.6, 0.3]
    """
    if months == 0:
        return np.ones(1)
    months_in_year_0 = 6 + 12 * lead_years
    ends = months_in_year_0 + 12 * np.arange(math.ceil((months - months_in_year_0) / 12) + 1)
    return np.diff(np.minimum(ends, months), prepend=0)[::-1] / months


def interest_factor(profile: Sequence[float], *, rate: Values, lead_years: float = 0.0) -> Values:
    """All-in cost over overnight cost: each year's share, carried forward to commissioning.

    A year's spending falls `lead_years` before its end. The rate may be an array of draws.

    >>> round(interest_factor([0.66, 0.34], rate=0.1), 6)
    1.066
    """
    return sum(
        share * (1 + rate) ** (years + lead_years) for years, share in enumerate(reversed(profile))
    )
