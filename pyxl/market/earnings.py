"""From plants and prices to yearly rents, before and after the payback of a capacity contract."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from pyxl.errors import ModelError
from pyxl.finance.elementwise import Values
from pyxl.finance.percentages import takes_fractions
from pyxl.market.payback import obligation, paid_back
from pyxl.market.periods import periods_of
from pyxl.market.plants import Plant
from pyxl.market.years import Operation, PriceYears, Series, Yearly


@dataclass(frozen=True, kw_only=True)
class Strike:
    """The strike price [EUR/MWh]: `price` alone, or with one of two things on top.

    If indexed, that is the month's mean price. With a `reference` plant, it is that plant's fuel
    and CO₂ cost at the time. The whole is at least `floor`.

    Demand response with a higher activation price declares that, and pays back only above it.
    The kinds of plant in `exempt_kinds` pay nothing back.
    """

    price: float = math.inf
    is_indexed: bool = False
    reference: Plant | None = None
    floor: float = -math.inf
    exempt_kinds: frozenset[str] = frozenset()

    def terms_for(self, plant: Plant) -> "Strike":
        declared = plant.variable_cost_eur_per_mwh
        if plant.kind in self.exempt_kinds:
            return Strike()
        return replace(self, floor=declared) if declared > self.price else self

    def at(self, fuel_prices: Mapping[str, Values | Series]) -> Values:
        """At these prices of fuel [EUR/MWh] and CO₂ [EUR/t], and without any month's mean.

        >>> from pyxl.market.plants import plant_of
        >>> peaker = plant_of("", fuel="gas", efficiency=0.4, emission_t_per_mwh_fuel=0.2)
        >>> float(Strike(price=200, reference=peaker).at({"gas": 40, "co2": 80}))
        340.0
        """
        if self.reference is None:
            return max(self.price, self.floor)
        used = self.reference.priced_inputs.items()
        cost = sum(amount * np.asarray(fuel_prices[name], np.float64) for name, amount in used)
        return np.maximum(self.price + cost, self.floor)

    def owed(self, years: PriceYears, price_cap: float = math.inf) -> Yearly:
        """In each year [EUR per kW contracted], before any stop-loss."""
        if self.is_indexed:
            return obligation(
                years,
                strike_price=self.price,
                is_indexed=True,
                floor=self.floor,
                price_cap=price_cap,
            )
        return obligation(years, strike_price=self.at(years.fuel_prices), price_cap=price_cap)


@dataclass(frozen=True, eq=False)
class Earnings:
    """One plant in each year that its data cover, per kW installed.

    `owed_eur_per_kw` alone is per kW contracted: the payback before any stop-loss.
    """

    operation: Operation
    owed_eur_per_kw: Yearly
    labels: tuple[str, ...] = ()

    def after_payback(
        self, *, contracted_share: float, stop_loss_eur_per_kw_y: float = math.inf
    ) -> Yearly:
        return self.operation.rent_eur_per_kw - paid_back(
            self.owed_eur_per_kw,
            contracted_share=contracted_share,
            stop_loss_eur_per_kw_y=stop_loss_eur_per_kw_y,
        )


NO_STRIKE = Strike()


def earnings(
    years: PriceYears,
    plants: Sequence[Plant],
    *,
    price_cap: float = math.inf,
    strike: Strike = NO_STRIKE,
    money_factor: float = 1.0,
    year_weights: Yearly | None = None,
) -> tuple[Earnings | None, ...]:
    """What each plant earns and owes, or None where no year that counts has its profile.

    `money_factor` moves the amounts from the money of the prices to another year's.
    """
    from pyxl.market.dispatch import dispatch

    @cache
    def owed(terms: Strike) -> Yearly:
        return terms.owed(years, price_cap)

    def of(plant: Plant, operation: Operation | None) -> Earnings | None:
        if operation is None:
            return None
        if year_weights is not None:
            operation = replace(operation, year_weights=year_weights)
        covered = ~np.isnan(operation.rent_eur_per_kw)
        if not operation.year_weights[covered].any():
            return None
        kept = {
            name: values[covered] * (money_factor if "_eur_" in name else 1.0)
            for name, values in vars(operation).items()
        }
        due = owed(strike.terms_for(plant))[covered] * money_factor
        return Earnings(Operation(**kept), due, tuple(compress(years.labels, covered)))

    return tuple(map(of, plants, dispatch(years, plants, price_cap=price_cap)))


@takes_fractions
def rents(
    prices: ArrayLike,
    plant: Plant,
    *,
    fuel_prices: Mapping[str, ArrayLike] | None = None,
    profile: ArrayLike | None = None,
    step_h: float | None = None,
    price_cap: float = math.inf,
    strike_price: float = math.inf,
    contracted_share: float = 1.0,
    stop_loss_eur_per_kw_y: float = math.inf,
) -> Values:
    """The inframarginal rent of a price-taking plant, after the payback of a capacity contract.

    Parameters
    ----------
    prices : list, array, Series or DataFrame
        One period, or a table with one year in each row. A table has one in each column if its
        labels or its length say so. NaN is a gap. [EUR/MWh]
    plant : Plant
        From `plant_of`. Storage, and a plant with a start cost, know all prices in advance.
    fuel_prices : dict, optional
        By the plant's fuel and "co2": one number each, or one for each price. [EUR/MWh, EUR/t]
    profile : list, array or Series, optional
        For wind and solar, the available share of capacity at each price. [-]
    step_h : float, optional
        How long each price lasts. By default, the step of the time index, or else 1. [h]
    price_cap : float
        Higher prices count as this. [EUR/MWh]
    strike_price : float
        The price above this is paid back on the contracted capacity, running or not. [EUR/MWh]
    contracted_share : float
        Contracted over installed capacity: the de-rating. [-]
    stop_loss_eur_per_kw_y : float
        The most that is paid back in each year, per kW contracted. Years are calendar years, but
        run from the first price if there are no dates or the prices cover whole years. [EUR/kW/y]

    Returns
    -------
    float, array or Series
        The sum over the period, or one for each row or column, per kW installed. [EUR/kW]

    References
    ----------
    Boudt (2022), Analysis of hurdle rates, section 4.1; Boudt (2023), section 1.

    Examples
    --------
    >>> from pyxl.market.plants import plant_of
    >>> peaker = plant_of("Peaker", variable_cost_eur_per_mwh=100)
    >>> rents([50, 200, 1000], peaker)
    1.0
    >>> round(rents([50, 200, 1000], peaker, strike_price=300), 6)
    0.3
    """
    periods = periods_of(prices, step_h)
    table = periods.rows(prices)

    def like_prices(values: ArrayLike) -> np.ndarray:
        """One series serves every year of a table."""
        rows = periods.rows(values)
        return rows.repeat(len(table), axis=0) if len(rows) == 1 else rows

    bare = PriceYears(prices=table, labels=("",) * len(table), provenance="", step_h=periods.step_h)
    years = replace(
        bare,
        profiles={plant.profile: like_prices(profile)}
        if plant.profile and profile is not None
        else {},
        fuel_prices={
            name: like_prices(price) if np.ndim(price) else float(np.asarray(price))
            for name, price in ({} if fuel_prices is None else fuel_prices).items()
        },
    )
    (earned,) = earnings(years, [plant], price_cap=price_cap)
    if earned is None or len(earned.owed_eur_per_kw) < len(table):
        raise ModelError(f"{plant.name} needs a profile that covers these prices.")
    kept = earned.operation.rent_eur_per_kw
    strike = Strike(price=strike_price).terms_for(plant)
    for year in periods.years:
        owed = strike.owed(replace(bare, prices=table[:, year]), price_cap)
        kept = kept - paid_back(
            owed, contracted_share=contracted_share, stop_loss_eur_per_kw_y=stop_loss_eur_per_kw_y
        )
    if periods.runs_down and hasattr(prices, "iloc"):
        import pandas as pd

        return pd.Series(kept, index=pd.DataFrame(prices).columns)
    return float(kept[0]) if np.ndim(prices) == 1 else kept
