"""Thousands of years in the memory of two hundred: only the days on which load may be shed.

Shortages come in rare spells, so the capacity that meets a standard needs very many years.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyxl.market.simulation.system import System
from pyxl.market.simulation.units import BUYERS, PROFILE_OF_KIND, STORAGE
from pyxl.market.simulation.weather import DAYS, HOURS, SERIES, Array, SomeDays, YearAt
from pyxl.market.years import Series
from pyxl.threads import thread_map

# So many years are kept whole.
WHOLE_YEARS = 200
# Of more, each zone and all of them together keep as many days as this many years have.
_YEARS_KEPT = 80
# The first years tell how hard a day must be. The others are drawn a few at a time.
_FIRST_YEARS, _YEARS_PER_JOB = 100, 10
# A day is barely kept unless it is among this share of the hardest that are.
_WELL_KEPT = 0.8
# Days are ranked by every sixth hour from midnight, which includes the evening's peak.
_SAMPLED_HOURS = np.arange(0, HOURS, 6)


def hard_days(
    system: System,
    draw: Callable[[int], YearAt],
    in_service: Sequence[np.ndarray],
    *,
    years: int,
    mean_load_mw: Array,
) -> tuple[SomeDays, NDArray[np.bool_]]:
    """The days with the least capacity to spare, and whether each was barely kept.

    If load is shed on those, it would be on some that were left out too. A day's rank does not
    change with capacity that never fails, so the days also serve for a fleet with more or less.

    `draw` gives the year with that number, and `in_service` is by [year, day] for each row.
    """
    weights, capacity_mw = _supply(system, in_service, years)

    def deficits_mw(number: int, year: YearAt) -> Array:
        """[each zone and then all together, day]: the highest load less capacity, without trade."""
        residual_mw = np.einsum("zs,zsh->zh", weights, year(_SAMPLED_HOURS))
        by_hour = residual_mw.reshape(len(weights), DAYS, -1).transpose(2, 0, 1)
        own_mw = np.maximum.reduce(list(by_hour)) - capacity_mw[:, number]
        return np.vstack([own_mw, own_mw.sum(axis=0)])

    kept_from = well_kept_from = np.array(-np.inf)
    if years > WHOLE_YEARS:
        first = np.hstack(thread_map(lambda n: deficits_mw(n, draw(n)), range(_FIRST_YEARS)))
        shares = np.array([1, _WELL_KEPT]) * _YEARS_KEPT / years
        kept_from, well_kept_from = np.quantile(first, 1 - shares, axis=1, keepdims=True)

    def kept(number: int) -> tuple[Any, ...]:
        found_mw = deficits_mw(number, year := draw(number))
        days = np.flatnonzero((found_mw >= kept_from).any(axis=0))
        series = year((24 * days[:, None] + np.arange(24)).ravel())
        return series, days + DAYS * number, (found_mw[:, days] < well_kept_from).all(axis=0)

    jobs = np.array_split(np.arange(years), -(-years // _YEARS_PER_JOB))
    parts = thread_map(lambda numbers: [kept(int(number)) for number in numbers], jobs)
    series, calendar, is_barely = zip(*(year for part in parts for year in part), strict=True)
    some = SomeDays(
        series=np.concatenate(series, axis=2).reshape(*weights.shape, -1, 24),
        calendar=np.concatenate(calendar),
        years=years,
        mean_load_mw=mean_load_mw,
    )
    return some, np.concatenate(is_barely)


def _supply(system: System, in_service: Sequence[np.ndarray], years: int) -> tuple[Series, Series]:
    """Each series' weight in a zone's residual load, and its other capacity by [year, day]."""
    weights = np.zeros((len(system.zones), len(SERIES)), np.float32)
    weights[:, 0] = 1
    capacity_mw = np.zeros((len(system.zones), years, DAYS), np.float32)
    # By name, so that sorting the fleet changes no sum in its last digit.
    for unit, working in sorted(
        zip(system.fleet, in_service, strict=True), key=lambda r: r[0].name
    ):
        if unit.kind in PROFILE_OF_KIND:
            weights[unit.zone, SERIES.index(PROFILE_OF_KIND[unit.kind])] -= unit.capacity_mw
        elif unit.kind not in (STORAGE, *BUYERS):
            capacity_mw[unit.zone] += working * np.float32(unit.unit_mw * unit.seasonal_share())
    return weights, capacity_mw
