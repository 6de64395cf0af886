"""The levelised cost of a plant that runs when the market calls for it."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass

import numpy as np

from pyxl.cone.lifetime import interpolation_weights, level_weights, years_of_life
from pyxl.lcoe.plain_plant import levelised_cost
from pyxl.market.per_mwh import MeanYear
from pyxl.market.years import Operation


@dataclass(frozen=True, kw_only=True)
class FixedCosts:
    """What a plant costs whether it runs or not, and the real rate that it has to earn."""

    capex_eur_per_kw: float
    fixed_om_eur_per_kw_y: float
    life_years: float
    rate: float

    def levelised(self, *, full_load_h: float, running_eur_per_mwh: float = 0.0) -> float:
        """[EUR/MWh], with this much to pay for each MWh.

        >>> own = FixedCosts(capex_eur_per_kw=600, fixed_om_eur_per_kw_y=20, life_years=20, rate=0)
        >>> round(own.levelised(full_load_h=500, running_eur_per_mwh=80), 6)
        180.0
        """
        # For level flows this is the present-value method, except that a last part year counts
        # exactly as it does in gross CONE.
        return levelised_cost(
            capex_eur_per_kw=self.capex_eur_per_kw,
            fixed_om_eur_per_kw_y=self.fixed_om_eur_per_kw_y,
            lifetime_y=self.life_years,
            rate=self.rate,
            full_load_h=full_load_h,
            variable_cost_eur_per_mwh=running_eur_per_mwh,
            method="simple annuity",
        )


@dataclass(frozen=True)
class PerMwh:
    """[EUR/MWh] sold. `running` is all that varies with output, and includes `charging`."""

    cost: float
    running: float
    charging: float
    revenue: float

    @property
    def fixed(self) -> float:
        return self.cost - self.running

    @property
    def viability(self) -> float:
        return self.revenue - self.cost


def level_year(by_year_of_life: Mapping[int, Operation], fixed: FixedCosts) -> MeanYear:
    """The one year that, repeated for life, is worth what the plant does in its changing market.

    Straight lines join the given years of life, as they do for its rent.
    """
    known = sorted(by_year_of_life)
    in_each_year = interpolation_weights(years_of_life(fixed.life_years), known)
    weights = level_weights(rate=fixed.rate, life_years=fixed.life_years) @ in_each_year
    means = np.array([astuple(MeanYear.of(by_year_of_life[year])) for year in known])
    return MeanYear(*(weights @ means).tolist())


def cost_and_revenue(year: MeanYear, fixed: FixedCosts, *, income_eur_per_kw_y: float) -> PerMwh:
    """For a plant that runs. `income_eur_per_kw_y` is all that it keeps above its running cost."""
    per_mwh = 1000 / year.full_load_h
    running = (year.sales_eur_per_kw - year.rent_eur_per_kw) * per_mwh
    return PerMwh(
        cost=fixed.levelised(full_load_h=year.full_load_h, running_eur_per_mwh=running),
        running=running,
        charging=year.purchases_eur_per_kw * per_mwh,
        revenue=running + income_eur_per_kw_y * per_mwh,
    )
