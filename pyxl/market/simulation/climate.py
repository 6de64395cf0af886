"""The statistics from which weather years are drawn.

Each series is a mean shape (season, time of day and, for load, day of the week) times a random
ratio. The ratios follow monthly distributions and are tied together by a Gaussian copula, whose
normal scores are sums of factors that last hours, days and weeks. One copula holds the series of
all zones, so a lull or a cold spell reaches them together.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyxl.market.simulation.weather import DAYS, HOURS, MONTH_OF_DAY, Array

# The normal scores at which a distribution is tabulated; it continues straight beyond them.
SCORES = np.arange(-2.5, 2.6, 0.5)
# How long each factor lasts, and a smoothing that all share [h].
MEMORY_H = np.array([6.0, 36.0, 300.0])
SMOOTHING_H = 2.0
# Some of a zone's turbines are always out of service.
WIND_CEILING = 0.95
# France heats with electricity, so its load, which is this series, tells how cold it is everywhere.
COLD = 12
# That load on a working day, over its yearly mean: where heating starts, at the peak of a usual
# winter, and at that of one winter in 35.
COLD_LEVELS = (1.15, 1.55, 1.67)
# Winter, spring and autumn, summer.
SEASON_OF_MONTH = np.array([0, 0, 1, 1, 1, 2, 2, 2, 1, 1, 1, 0])
WORKING_DAY, SATURDAY, SUNDAY = range(3)
# Days of a common year, from 0: Belgium's fixed public holidays, and the Christmas week.
_HOLIDAYS = [0, 120, 201, 226, 304, 314, 358]
_QUIET_DAYS = list(range(357, DAYS))


@dataclass(frozen=True, eq=False, kw_only=True)
class Climate:
    """Each zone in turn has the series of `weather.SERIES`; load is a share of its yearly mean.

    shapes: [series, month, hour of day], for load on a working day.
    day_factors: [zone, kind of day, hour of day], load against a working day.
    ratios: [series, month, score], the ratio to the shape at each of `SCORES`.
    ceilings: [series], the highest value.
    covariances: [season, factor, series, series] of the normal scores.
    """

    shapes: Array
    day_factors: Array
    ratios: Array
    ceilings: Array
    covariances: Array


class ZoneWeather(NamedTuple):
    """What a zone takes from a climate: the weather of its zone number `place`, to its own scale.

    A capacity factor is the mean output of wind over its capacity; None keeps the climate's.
    `heating_shares` are by how much electric heating raises the load in the coldest hours of a
    usual winter, and of a rare one.
    """

    place: int
    mean_load_mw: float
    onshore_capacity_factor: float | None = None
    offshore_capacity_factor: float | None = None
    heating_shares: tuple[float, float] = (0.0, 0.0)


def heating(cold: Array, shares: tuple[float, float]) -> Array:
    """The share by which heating raises a zone's load, at these levels of `COLD`."""
    starts, usual, rare = COLD_LEVELS
    ordinary = shares[0] * (cold - starts).clip(0, usual - starts) / (usual - starts)
    # In a rare winter all heaters run, so a still colder one adds nothing.
    return ordinary + (shares[1] - shares[0]) * ((cold - usual) / (rare - usual)).clip(0, 1)


def typical_values(climate: Climate, series: int) -> Array:
    """[month, quantile]: equally likely values of a series, without its swing over the day."""
    from statistics import NormalDist

    scores = [NormalDist().inv_cdf(share) for share in np.arange(0.01, 1, 0.02)]
    ratios = np.array([np.interp(scores, SCORES, month) for month in climate.ratios[series]])
    return ratios * climate.shapes[series].mean(axis=1, keepdims=True)


def yield_multiple(climate: Climate, series: int, capacity_factor: float) -> float:
    """By how much to multiply a wind series, held to `WIND_CEILING`, for it to have that mean."""
    values = typical_values(climate, series)
    multiples = np.geomspace(0.01, 30, 200)
    means = np.minimum(multiples[:, None, None] * values, WIND_CEILING).mean(axis=(1, 2))
    return float(np.interp(capacity_factor, means, multiples))


def hourly_shapes(shapes: Array) -> Array:
    """[series, hour of year], moving evenly from the middle of one month to the next."""
    days = np.arange(DAYS)
    middles = [days[month == MONTH_OF_DAY].mean() for month in range(12)]
    weights = np.array([np.interp(days, middles, month, period=DAYS) for month in np.eye(12)])
    return np.einsum("md,smh->sdh", weights, shapes).reshape(len(shapes), HOURS)


def kinds_of_day(first_weekday: int) -> NDArray[np.int64]:
    """The kind of each day in a year that starts on `first_weekday` (Monday is 0)."""
    kinds = np.maximum((np.arange(DAYS) + first_weekday) % 7 - 4, WORKING_DAY)
    kinds[_QUIET_DAYS] = np.maximum(kinds[_QUIET_DAYS], SATURDAY)
    kinds[_HOLIDAYS] = SUNDAY
    return kinds


def factor_autocorrelation(lags_h: Array) -> Array:
    """[factor, lag] of the second-order autoregressions that the generator runs."""
    slow, fast = np.exp(-1 / MEMORY_H)[:, None], np.exp(-1 / SMOOTHING_H)
    terms = (1 - fast**2) * slow ** (lags_h + 1) - (1 - slow**2) * fast ** (lags_h + 1)
    return terms / ((slow - fast) * (1 + slow * fast))
