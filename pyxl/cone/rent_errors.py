"""How far a plant's true rents may lie from those that the prices and its path give."""

from dataclasses import dataclass

import numpy as np

from pyxl.cone.lifetime import Floats, for_each_year
from pyxl.finance.elementwise import Values
from pyxl.market.earnings import Earnings
from pyxl.market.years import equivalent_years

# The year of life in which the doubt about the path has its full size.
LATE_YEAR = 11


@dataclass(frozen=True, kw_only=True)
class RentErrors:
    """The numbers may be arrays of draws. The defaults change nothing.

    model_share: the error of a rent of `model_rent_eur_per_kw_y`, as a share of it.
    standard_errors: how many of them the true mean lies above that of the years of prices.
    has_stop_loss: whether a plant keeps most of what it earns in a year of scarcity.
    growth: the yearly change of the rent up to LATE_YEAR, on top of the plant's path.
    """

    model_share: Values = 0.0
    model_rent_eur_per_kw_y: float = 100.0
    standard_errors: Values = 0.0
    has_stop_loss: bool = False
    growth: Values = 0.0

    def path_shares(self, years_of_life: Floats) -> Floats:
        """What the growth multiplies the rent by in each of these years.

        >>> RentErrors(growth=0.1).path_shares(np.array([1, 2, 11, 20])).round(2).tolist()
        [1.0, 1.1, 2.59, 2.59]
        """
        years_of_growth = np.minimum(years_of_life, LATE_YEAR) - 1
        return np.exp(np.log1p(for_each_year(self.growth)) * years_of_growth)

    def added_eur_per_kw_y(self, earned: Earnings, derating: Values) -> Values:
        """To the mean rent. At worst it takes all that the plant keeps."""
        if not (np.any(self.model_share) or np.any(self.standard_errors)):
            return 0.0
        whole, mean = earned.operation.rent_eur_per_kw, earned.operation.mean
        cut = whole - for_each_year(derating) * earned.owed_eur_per_kw
        # A back-test has next to no scarcity, so it speaks of the rent below the strike price. Its
        # misses grow with the square root of the rent: a small rent is missed by a larger share.
        tested = np.maximum(mean(cut), 0)
        added = self.model_share * np.sqrt(self.model_rent_eur_per_kw_y * tested)
        # The stop-loss itself rests on these errors. It is small beside the rent of a year of
        # scarcity, so the spread before payback stands for the spread after it.
        kept = whole if self.has_stop_loss else cut
        if (years := equivalent_years(earned.operation.year_weights)) > 1:
            variance = mean((kept - for_each_year(mean(kept))) ** 2)
            added = added + self.standard_errors * np.sqrt(variance / (years - 1))
        return np.maximum(added, -np.maximum(mean(kept), 0))
