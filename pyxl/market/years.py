"""Electricity prices of one or many years, with whatever else is known of those years."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyxl.errors import ModelError
from pyxl.finance.elementwise import Values

PROFILES = ("solar", "onshore_wind", "offshore_wind")
FUELS = ("gas", "coal", "oil", "biomass", "hydrogen")
CO2 = "co2"
# A year counts for a plant if its profile covers this share of the priced hours.
LEAST_COVERAGE = 0.95

Series = NDArray[np.float32]
Yearly = NDArray[np.float64]


@dataclass(frozen=True, eq=False, kw_only=True)
class PriceYears:
    """Prices with one row per year and one column per time step.

    NaN marks a step without a value: a gap, or the padding of a shorter year. Arrays are kept as
    C-ordered float32 (others are converted) and must not be changed afterwards, because dispatch
    results are remembered per instance.

    prices: [EUR/MWh]
    labels: one per year, such as "2023" or "Weather year 17".
    provenance: completes "Rents from …" in captions, such as "imported prices (smard.csv)".
    weights: per year, the factor from its priced hours to a full year; 1 each if left empty.
    price_base_years: per year, the year whose euros its prices are in; empty if not known.
    step_h: length of a step [h].
    profiles: available share of capacity [0–1] by name in `PROFILES`, shaped like `prices`.
    fuel_prices: by name in `FUELS` [EUR/MWh of fuel, net calorific value] and `CO2` [EUR/t];
        each one number, or an array shaped like `prices`.
    notes: sentences that a reader of the results should see, such as a part-year warning.
    """

    prices: Series
    labels: tuple[str, ...]
    provenance: str
    weights: tuple[float, ...] = ()
    price_base_years: tuple[int, ...] = ()
    step_h: float = 1.0
    profiles: Mapping[str, Series] = field(default_factory=dict)
    fuel_prices: Mapping[str, float | Series] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        prices = np.ascontiguousarray(self.prices, dtype=np.float32)
        if prices.ndim != 2 or prices.size == 0 or not self.step_h > 0:
            raise ModelError("Rents need at least one year of prices, with one row per year.")
        normalised = {
            "prices": prices,
            "weights": tuple(self.weights) or (1.0,) * len(prices),
            "profiles": {n: _shaped_like(prices, n, v) for n, v in self.profiles.items()},
            "fuel_prices": {
                name: float(value) if np.ndim(value) == 0 else _shaped_like(prices, name, value)
                for name, value in self.fuel_prices.items()
            },
        }
        for name, value in normalised.items():
            object.__setattr__(self, name, value)
        for per_year in (self.labels, self.weights, self.price_base_years or self.labels):
            if len(per_year) != len(prices):
                raise ModelError("Each year of prices needs one label, weight and price base.")

    def __len__(self) -> int:
        return len(self.prices)


@dataclass(frozen=True, eq=False)
class Operation:
    """One plant's result in each year, per kW installed and scaled to a full year.

    The hours and energy of storage are those of discharging, and of flexible demand those of
    consuming. Sales and purchases are of electricity only. A year that the plant's profile does
    not cover is NaN.

    Starts are counted only for a plant that pays for them. `lost_to_starts_eur_per_kw` is what it
    would earn more if they were free: their cost, losses at minimum load, and hours passed over.

    `year_weights` say how much each year counts beside the others; 0 leaves it out. They have
    nothing to do with `PriceYears.weights`, which fill up a year that has gaps.
    """

    rent_eur_per_kw: Yearly
    running_h: Yearly
    full_load_h: Yearly
    sales_eur_per_kw: Yearly
    purchases_eur_per_kw: Yearly
    starts: Yearly
    lost_to_starts_eur_per_kw: Yearly
    year_weights: Yearly

    @property
    def chances(self) -> Yearly:
        """The weights as shares."""
        return self.year_weights / self.year_weights.sum()

    def mean(self, by_year: Yearly) -> Values:
        """The weighted mean of one figure for each year, or of each row of such figures."""
        return (by_year * self.year_weights).sum(axis=-1) / self.year_weights.sum()


def equivalent_years(weights: Yearly) -> float:
    """How many years of equal weight give as good a mean (Kish's effective sample size).

    >>> equivalent_years(np.array([1.0, 1, 0])), equivalent_years(np.array([3.0, 1]))
    (2.0, 1.6)
    """
    return float(weights.sum() ** 2 / (weights**2).sum())


def _shaped_like(prices: Series, name: str, values: ArrayLike) -> Series:
    series = np.ascontiguousarray(values, dtype=np.float32)
    if series.shape != prices.shape:
        raise ModelError(
            f"The {name.replace('_', ' ')} series has the shape {series.shape} and the prices "
            f"{prices.shape} (years, steps). Supply both for the same period."
        )
    return series
