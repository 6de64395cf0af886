"""Draws seeded weather years from a `Climate`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pyxl.compiling import kernel
from pyxl.market.simulation.climate import (
    MEMORY_H,
    SCORES,
    SEASON_OF_MONTH,
    SMOOTHING_H,
    WIND_CEILING,
    Climate,
    ZoneWeather,
    hourly_shapes,
    kinds_of_day,
    yield_multiple,
)
from pyxl.market.simulation.weather import HOURS, MONTH_OF_HOUR, SERIES, Array, Weather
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
    climate: Climate, *, years: int, zones: Sequence[ZoneWeather], seed: int
) -> Weather:
    """Independent years. Each depends only on the seed and its number, so more extend fewer."""
    count = len(climate.shapes)
    wanted = [len(SERIES) * zone.place + index for zone in zones for index in range(len(SERIES))]
    scaled = [_scaled(climate, zone) for zone in zones]
    shapes = np.concatenate([shapes for shapes, _ in scaled], axis=1)
    ceilings = np.concatenate([ceilings for _, ceilings in scaled])
    loadings = np.linalg.cholesky(climate.covariances).transpose(0, 2, 1, 3)
    loadings = loadings.reshape(3, count, -1)[SEASON_OF_MONTH][:, wanted]
    recursion, loadings, ratios, shapes, ceilings = (
        np.ascontiguousarray(part, dtype=np.float32)
        for part in (_recursion(count), loadings, climate.ratios[wanted], shapes, ceilings)
    )
    out = np.empty((len(wanted), years, HOURS), dtype=np.float32)

    def draw(start: int, stop: int) -> None:
        factors = np.zeros((2 + _WARM_UP_H + HOURS, recursion.shape[1]), np.float32)
        for year in range(start, stop):
            bits = np.random.PCG64([seed, year]).random_raw(factors[2:].size // 8).astype("<u8")
            _run_factors(bits.view(np.uint8).reshape(len(factors) - 2, -1), recursion, factors)
            kept, values = factors[-HOURS:].T.copy(), np.zeros((len(wanted), HOURS), np.float32)
            _draw_ratios(kept, _MONTH_STARTS, loadings, ratios, values)
            np.clip(values * shapes[year % 7], 0, ceilings[:, None], out=out[:, year])

    run_in_chunks(draw, years, chunk=5)
    return Weather(
        series=out.reshape(len(zones), len(SERIES), years, HOURS),
        labels=tuple(f"Weather year {year + 1}" for year in range(years)),
        provenance=f"{years} synthetic weather years",
    )


def _scaled(climate: Climate, zone: ZoneWeather) -> tuple[Array, Array]:
    """One zone's shapes by [weekday of 1 January, series, hour], and its ceilings."""
    first = len(SERIES) * zone.place
    own = slice(first, first + len(SERIES))
    shapes = np.tile(hourly_shapes(climate.shapes[own]), (7, 1, 1))
    for weekday in range(7):
        week = climate.day_factors[zone.place, kinds_of_day(weekday)].ravel()
        shapes[weekday, 0] *= zone.mean_load_mw * week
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
    for hour in range(len(shocks)):
        for f in range(shocks.shape[1]):
            factors[hour + 2, f] = (
                recursion[0, f] * factors[hour + 1, f]
                + recursion[1, f] * factors[hour, f]
                + recursion[2, f] * (np.float32(shocks[hour, f]) - np.float32(127.5))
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
