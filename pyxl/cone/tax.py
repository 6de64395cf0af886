"""Tax depreciation, and the tax on a run of profits and losses."""

from dataclasses import dataclass

import numpy as np

from pyxl.cone.lifetime import Floats, for_each_year, years_of_life
from pyxl.finance.elementwise import Values
from pyxl.finance.percentages import takes_fractions


@takes_fractions
@dataclass(frozen=True, kw_only=True)
class Depreciation:
    """How a capital cost is deducted from taxable profit. The default is a straight line.

    What would fall after the plant's life is deducted in its last year.

    Parameters
    ----------
    shares : tuple of float, optional
        The share deducted in years 1, 2, …, such as a MACRS schedule. [-]
    years : number or array, optional
        The length of the straight line, if no shares are given. By default, the life. [y]

    Examples
    --------
    >>> Depreciation(years=4).by_year(life_years=3).tolist()
    [0.25, 0.25, 0.5]
    """

    shares: tuple[float, ...] = ()
    years: Values | None = None

    def by_year(self, life_years: Values) -> Floats:
        """The share of each year of life, along the last axis."""
        years, life = years_of_life(life_years), for_each_year(life_years)
        if self.shares:
            total = sum(self.shares)
            so_far = np.interp(years, np.arange(len(self.shares)) + 1, np.cumsum(self.shares))
        else:
            total = 1.0
            period = life if self.years is None else for_each_year(self.years)
            so_far = np.minimum(years / period, total)
        return np.diff(np.where(years >= life - 1e-9, total, so_far), prepend=0.0)


def tax_due(profits: Floats, *, tax_rate: float, carries_losses: bool) -> Floats:
    """The tax of each year. A loss is carried forward without limit, or else refunded at once.

    >>> tax_due(np.array([-100.0, 60, 60]), tax_rate=0.25, carries_losses=True).tolist()
    [0.0, 0.0, 5.0]
    """
    if not carries_losses:
        return tax_rate * profits
    taxed_so_far = np.maximum.accumulate(np.maximum(profits.cumsum(), 0))
    return tax_rate * np.diff(taxed_so_far, prepend=0.0)
