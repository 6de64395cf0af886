"""Draws seeded weather years from a `Climate`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pyxl.compiling import kernel
from pyxl.market.simulation.climate import (
    COLD,
    MEMORY_H,
    SCORES,
    SEASON_OF_MONTH,
    SMOOTHING_H,
    WIND_CEILING,
    Climate,
    ZoneWeather,
    heating,
    hourly_shapes,
    kinds_of_day,
    typical_values,
    yield_multiple,
)
from pyxl.market.simulation.weather import HOURS, MONTH_OF_HOUR, SERIES, Array, Weather, YearAt
from pyxl.market.years import Series
from pyxl.threads import run_in_chunks

_KNOTS = len(SCORES)
_FIRST_SCORE, _KNOTS_PER_SCORE = np.float32(SCORES[0]), np.float32(1 / (SCORES[1] - SCORES[0]))
# Long enough for the slowest factor to forget that it started from zero.
_WARM_UP_H = int(3 * MEMORY_H.max())
_BYTE_SD = np.sqrt((256**2 - 1) / 12)
_MONTH_STARTS = np.searchsorted(MONTH_OF_HOUR, np.arange(13))

# These kernels allocate nothing, and compile sooner without numba's reference counts.
_kernel = kernel(_nrt=False)


def generate_weather(
    climate: Climate, *, years: int | Sequence[int], zones: Sequence[ZoneWeather], seed: int
) -> Weather:
    """So many independent years, or those with these numbers from 0."""
    numbers = range(years) if isinstance(years, int) else years
    generator = Generator(climate, zones, seed)
    out = np.empty((len(zones), len(SERIES), len(numbers), HOURS), dtype=np.float32)

    def draw(start: int, stop: int) -> None:
        for place, number in enumerate(numbers[start:stop], start):
            out[:, :, place] = generator.year(number)(np.arange(HOURS))

    run_in_chunks(draw, len(numbers), chunk=5)
    return Weather(
        series=out,
        labels=tuple(f"Weather year {number + 1}" for number in numbers),
        provenance=f"{len(numbers)} synthetic weather years",
    )


class Generator:
    """Each year depends only on the seed and its number, so more years extend fewer."""

    def __init__(self, climate: Climate, zones: Sequence[ZoneWeather], seed: int) -> None:
        self._seed, count = seed, len(climate.shapes)
        self._heated = [
            (at, z.heating_shares) for at, z in enumerate(zones) if any(z.heating_shares)
        ]
        wanted = [len(SERIES) * z.place + index for z in zones for index in range(len(SERIES))]
        scaled = [_scaled(climate, zone) for zone in zones]
        if self._heated:
            wanted.append(COLD)
            daily = hourly_shapes(climate.shapes[[COLD]].mean(2, keepdims=True).repeat(24, 2))
            scaled.append((np.tile(daily, (7, 1, 1)), np.array([np.inf])))
        shapes = np.concatenate([shapes for shapes, _ in scaled], axis=1)
        ceilings = np.concatenate([ceilings for _, ceilings in scaled])[:, None]
        loadings = np.linalg.cholesky(climate.covariances).transpose(0, 2, 1, 3)
        loadings = loadings.reshape(3, count, -1)[SEASON_OF_MONTH][:, wanted]
        self._recursion, self._loadings, self._ratios, self._shapes, self._ceilings = (
            np.ascontiguousarray(part, dtype=np.float32)
            for part in (_recursion(count), loadings, climate.ratios[wanted], shapes, ceilings)
        )

    def year(self, number: int) -> YearAt:
        """Most of the work is for each hour that is asked for, so a few hours take little time."""
        factors = np.empty((2 + _WARM_UP_H + HOURS, self._recursion.shape[1]), np.float32)
        factors[:2] = 0
        bits = np.random.PCG64([self._seed, number]).random_raw(factors[2:].size // 8)
        shocks = bits.astype("<u8", copy=False).view(np.uint8).reshape(len(factors) - 2, -1)
        _run_factors(shocks, self._recursion, factors)

        def at(hours: NDArray[np.int64]) -> Series:
            values = np.zeros((len(self._ceilings), len(hours)), np.float32)
            kept, month_starts = factors[-HOURS:][hours].T.copy(), hours.searchsorted(_MONTH_STARTS)
            _draw_ratios(kept, month_starts, self._loadings, self._ratios, values)
            values *= self._shapes[number % 7].take(hours, axis=1)
            values.clip(0, self._ceilings, out=values)
            for zone, shares in self._heated:
                values[len(SERIES) * zone] *= 1 + heating(values[-1], shares)
            zones = len(values) // len(SERIES)
            return values[: zones * len(SERIES)].reshape(zones, len(SERIES), len(hours))

        return at


def _scaled(climate: Climate, zone: ZoneWeather) -> tuple[Array, Array]:
    """One zone's shapes by [weekday of 1 January, series, hour], and its ceilings."""
    first = len(SERIES) * zone.place
    own = slice(first, first + len(SERIES))
    shapes = np.tile(hourly_shapes(climate.shapes[own]), (7, 1, 1))
    unheated_mw = zone.mean_load_mw
    if any(zone.heating_shares):
        # The demand includes heating, so the rest of the load makes room for it.
        shares = heating(typical_values(climate, COLD), zone.heating_shares)
        unheated_mw /= 1 + (shares * typical_values(climate, first)).mean()
    for weekday in range(7):
        week = climate.day_factors[zone.place, kinds_of_day(weekday)].ravel()
        shapes[weekday, 0] *= unheated_mw * week
    ceilings = climate.ceilings[own] * [zone.mean_load_mw, 1, 1, 1]
    for index, wanted in ((2, zone.onshore_capacity_factor), (3, zone.offshore_capacity_factor)):
        if wanted is not None:
            shapes[:, index] *= yield_multiple(climate, first + index, wanted)
            ceilings[index] = WIND_CEILING
    return shapes, ceilings


def _recursion(series: int) -> Array:
    """Per factor, the weights of its last two values and of a shock, for a variance of 1."""
    slow, fast = np.repeat(np.exp(-1 / MEMORY_H), series), np.exp(-1 / SMOOTHING_H)
    gain = (1 + slow * fast) / ((1 - slow * fast) * (1 - slow**2) * (1 - fast**2))
    return np.array([slow + fast, -slow * fast, 1 / (np.sqrt(gain) * _BYTE_SD)])


@_kernel
def _run_factors(shocks: NDArray[np.uint8], recursion: Series, factors: Series) -> None:
    """A factor sums so many shocks that uniform bytes serve as well as normal draws."""
    last, earlier, gain = recursion[0], recursion[1], recursion[2]
    for hour in range(len(shocks)):
        # Separate rows, or the compiler fears that they overlap and uses no vector instructions.
        two_ago, one_ago, now, shock = (
            factors[hour],
            factors[hour + 1],
            factors[hour + 2],
            shocks[hour],
        )
        for f in range(len(shock)):
            now[f] = (
                last[f] * one_ago[f]
                + earlier[f] * two_ago[f]
                + gain[f] * (np.float32(shock[f]) - np.float32(127.5))
            )


@_kernel
def _draw_ratios(
    factors: Series, month_starts: NDArray[np.intp], loadings: Series, ratios: Series, out: Series
) -> None:
    """Fill out[series, hour], from zeros, with normal scores and then with the ratios at those."""
    for month in range(12):
        # Unsigned hours spare numba its test for a negative index, which bars vector instructions.
        start, stop = np.uintp(month_starts[month]), np.uintp(month_starts[month + 1])
        for series in range(len(out)):
            for f in range(len(factors)):
                loading = loadings[month, series, f]
                if loading != 0:
                    for hour in range(start, stop):
                        out[series, hour] += loading * factors[f, hour]
            for hour in range(start, stop):
                place = (out[series, hour] - _FIRST_SCORE) * _KNOTS_PER_SCORE
                knot = min(max(int(place), 0), _KNOTS - 2)
                low, high = ratios[series, month, knot], ratios[series, month, knot + 1]
                out[series, hour] = low + (high - low) * (place - np.float32(knot))
