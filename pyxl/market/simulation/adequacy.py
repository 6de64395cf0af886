"""Loss of load, and what each kind of capacity contributes while it lasts.

De-rating follows Fichtner (2020), section 3.2.2.3: the mean available capacity in the hours that
decide adequacy, over the installed capacity.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyxl.market.plants import Plant
from pyxl.market.simulation.market import Hours, Market
from pyxl.market.simulation.units import BUYERS, Unit
from pyxl.market.simulation.weather import SERIES, Array, SomeDays, Weather
from pyxl.market.years import PROFILES, Series


@dataclass(frozen=True)
class Estimate:
    """A mean over independent years; a single year has no standard error (NaN)."""

    mean: float
    standard_error: float

    @classmethod
    def of(cls, yearly: NDArray[np.number]) -> "Estimate":
        sample = yearly.astype(np.float64)
        error = sample.std(ddof=1) / math.sqrt(len(sample)) if len(sample) > 1 else math.nan
        return cls(float(sample.mean()), float(error))


@dataclass(frozen=True)
class Need:
    """Means over the home zone's scarcity hours [MW], of which there are `lole_h` a year.

    `cross_border_mw` is the net import: over the links, from the outside and by import steps.
    """

    lole_h: float
    load_mw: float
    unserved_mw: float
    cross_border_mw: float


@dataclass(frozen=True, eq=False)
class Adequacy:
    """Every zone's loss of load, and the scarcity hours of the home zone.

    Where the home zone sheds no load, each year's tightest hour stands in for them.

    lost_h, unserved_gwh: [zone, year].
    hours: the scarcity hours, counted on from one year to the next.
    profiles: [name in `PROFILES`, scarcity hour].
    unit_factors: by name, the de-rating of the home zone's rows that supply.
    """

    lost_h: NDArray[np.int64]
    unserved_gwh: Array
    hours: NDArray[np.int64]
    profiles: Series
    unit_factors: dict[str, float]
    need: Need

    @property
    def lole_h(self) -> Array:
        """Of each zone [h/y]."""
        return self.lost_h.mean(axis=1)

    def derating(self, plant: Plant) -> float:
        """The share of a small new plant's capacity that counts on average in scarcity hours."""
        return plant.availability * float(np.mean(_usable_share(plant, self.hours, self.profiles)))


@dataclass(frozen=True, eq=False)
class Balance:
    """The firm capacity [MW] that brings each zone to its standard, and the adequacy with it."""

    firm_mw: tuple[float, ...]
    adequacy: Adequacy

    @property
    def years(self) -> int:
        return self.adequacy.lost_h.shape[1]


@dataclass(frozen=True)
class Standard:
    """A zone's loss of load [h/y], and the firm capacity [MW] that may be added to reach it."""

    zone: int
    lole_h: float
    least_mw: float = 0.0
    most_mw: float = math.inf


def assess_adequacy(market: Market, found: Hours) -> Adequacy:
    """From a priced run of the market, which must hold all days on which load is shed."""
    weather = market.weather
    zones, years = len(weather.series), len(weather)
    lost_h, unserved_gwh = np.zeros((zones, years), np.int64), np.zeros((zones, years))
    for zone in range(zones):
        at = np.nonzero(found.shortfall_mw[zone] > 0)
        year = weather.calendar[found.days[at[0]]] // weather.days
        lost_h[zone] = np.bincount(year, minlength=years)
        unserved_gwh[zone] = np.bincount(year, _shed_mw(found, zone, at) / 1000, years)
    at = np.nonzero(found.shortfall_mw[0] > 0) if lost_h[0].any() else _tightest(market, found)
    days = found.days[at[0]]
    hours = 24 * weather.calendar[days] + at[1]
    series = weather.series[0].reshape(len(SERIES), -1, 24)[:, days, at[1]]
    constant, *weights = market.system.tightness_weights(weather)[0]
    tightness = (constant + np.dot(weights, series)).clip(0, 1)
    factors, imported_mw = {}, -float(found.net_exports_mw[0][at].mean(dtype=np.float64))
    for unit, in_service in zip(market.system.fleet, market.in_service, strict=True):
        if unit.zone == 0 and unit.kind not in BUYERS:
            share = _working_share(unit, in_service, days, weather) * _left(
                unit.tight_share, tightness
            )
            factors[unit.name] = float(
                np.mean(share * _usable_share(unit.plant, hours, series[1:]))
            )
            imported_mw += unit.is_trade * unit.capacity_mw * factors[unit.name]
    for border in market.system.borders:
        if border.zone == 0:
            imported_mw += border.import_mw * float(_left(border.tight_share, tightness).mean())
    need = Need(
        lole_h=float(lost_h[0].mean()),
        load_mw=float(series[0].mean(dtype=np.float64)),
        unserved_mw=float(1000 * unserved_gwh[0].sum() / len(hours)),
        cross_border_mw=imported_mw,
    )
    return Adequacy(lost_h, unserved_gwh, hours, series[1:], factors, need)


def firm_gap_mw(shortfall_mw: Series, target_h: float) -> float:
    """Capacity that never fails and would bring a zone's loss of load to `target_h` [h/y].

    From its shortfalls by [year, hour], with storage as it ran. Negative if that much could go.
    """
    rank = max(shortfall_mw.size - 1 - int(target_h * len(shortfall_mw)), 0)
    return float(np.partition(shortfall_mw, rank, axis=None)[rank])


def _shed_mw(found: Hours, zone: int, at: tuple[np.ndarray, ...]) -> Series:
    return np.maximum(found.deficit_mw[zone][at] + found.net_exports_mw[zone][at], 0)


def _tightest(market: Market, found: Hours) -> tuple[np.ndarray, ...]:
    """The day and hour of each year's largest shortfall at home."""
    daily = found.shortfall_mw[0].max(axis=1)
    year = market.weather.calendar[found.days] // market.weather.days
    by_year = np.split(np.arange(len(year)), np.flatnonzero(np.diff(year)) + 1)
    days = np.array([each[daily[each].argmax()] for each in by_year])
    return days, found.shortfall_mw[0, days].argmax(axis=1)


def _working_share(
    unit: Unit, in_service: np.ndarray, days: NDArray[np.int64], weather: Weather | SomeDays
) -> Array:
    """A unit that is not yet built has its expected availability."""
    working = in_service.ravel()[days] / unit.units if unit.units else 1 - unit.outage_rate
    return working * unit.seasonal_share(weather.days)[weather.calendar[days] % weather.days]


def _left(tight_share: float, tightness: Array) -> Array:
    return 1 - (1 - tight_share) * tightness


def _usable_share(plant: Plant, hours: NDArray[np.int64], profiles: Series) -> np.ndarray:
    if plant.profile:
        return profiles[PROFILES.index(plant.profile)].astype(np.float64)
    if plant.storage_h:
        # One full charge a day, spread over that day's scarcity hours.
        return np.minimum(plant.storage_h / np.bincount(hours // 24)[hours // 24], 1)
    return np.ones(len(hours))
