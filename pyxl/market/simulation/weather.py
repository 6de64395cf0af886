"""Hourly load, wind and solar of one or several zones, for whole years."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pyxl.errors import ModelError
from pyxl.market.years import PROFILES, Series

Array = NDArray[np.float64]

# One year: for any of its hours, which must rise, [zone, name in `SERIES`, hour].
YearAt = Callable[[NDArray[np.int64]], Series]

DAYS = 365
HOURS = 24 * DAYS
MONTH_OF_DAY = np.repeat(np.arange(12), [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_HOUR = np.repeat(MONTH_OF_DAY, 24)
SERIES = ("load_mw", *PROFILES)
# For ranking years: the share of the load that wind is taken to supply, and the days of an average
# year that count as hard.
_WIND_SHARE, _HARD_DAYS = 0.4, 1.5


@dataclass(frozen=True, eq=False, kw_only=True)
class Weather:
    """Load [MW] and the available shares of solar and wind capacity [0–1].

    series: [zone, name in `SERIES`, year, hour]. The first zone is the home zone.
    labels: one for each year.
    provenance: where the years came from, as in "200 synthetic weather years".
    """

    series: Series
    labels: tuple[str, ...]
    provenance: str

    def __post_init__(self) -> None:
        series = np.ascontiguousarray(self.series, dtype=np.float32)
        object.__setattr__(self, "series", series)
        whole_years = [(len(SERIES), len(self), hours) for hours in (HOURS, HOURS + 24)]
        if series.shape[1:] not in whole_years or not series.size:
            raise ModelError(
                f"The weather has the shape {series.shape} (zones, series, years, hours). Supply "
                f"load, solar, onshore and offshore wind for {len(self)} years of {HOURS:,} hours."
            )
        for index, name in enumerate(SERIES):
            _require_usable(name, series[:, index])

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def days(self) -> int:
        """Of one year."""
        return self.series.shape[-1] // 24

    @cached_property
    def calendar(self) -> NDArray[np.int64]:
        """The number of each day that it holds, counted on from one year to the next."""
        return np.arange(len(self) * self.days)

    @property
    def load_mw(self) -> Series:
        """Of the home zone, by [year, hour]."""
        return self.series[0, 0]

    @property
    def profiles(self) -> dict[str, Series]:
        """Of the home zone, by [year, hour]."""
        return dict(zip(PROFILES, self.series[0, 1:], strict=True))

    @cached_property
    def mean_load_mw(self) -> Array:
        """Of each zone."""
        return self.series[:, 0].mean(axis=-1).mean(axis=-1, dtype=np.float64)


@dataclass(frozen=True, eq=False, kw_only=True)
class SomeDays:
    """Stands for a `Weather` of many `years`, of which it holds only the days in `calendar`.

    series: [zone, name in `SERIES`, day, hour]. mean_load_mw: of each zone, over all days.
    """

    series: Series
    calendar: NDArray[np.int64]
    years: int
    mean_load_mw: Array
    days: int = DAYS

    def __len__(self) -> int:
        return self.years


def _require_usable(name: str, series: Series) -> None:
    title = name.removesuffix("_mw").replace("_", " ")
    low, high = series.min(), series.max()
    if not np.isfinite(low + high):
        raise ModelError(f"The {title} series has gaps. Supply a value for every hour.")
    if name == "load_mw" and low <= 0:
        raise ModelError(f"The load falls to {low:g} MW. Supply a load above zero.")
    if name != "load_mw" and not 0 <= low <= high <= 1:
        raise ModelError(
            f"The {title} series runs from {low:g} to {high:g}. "
            "Supply it as a share of installed capacity, from 0 to 1."
        )


def representative_years(weather: Weather, count: int, sizes: Sequence[float]) -> list[int]:
    """The numbers of `count` years that are as hard to supply as all of them are.

    A few years drawn at random mostly hold no cold, calm spell, or far too many. So the years are
    ranked by such spells and cut into equal groups, and each group gives its most average year.
    `sizes` weigh the zones. No fleet plays a part, so that editing one leaves the years the same.
    """
    daily = weather.series[:, [0, 2]].reshape(len(sizes), 2, len(weather), -1, 24).mean(axis=-1)
    load, wind = (daily / daily.mean(axis=(2, 3), keepdims=True).clip(1e-9)).swapaxes(0, 1)
    residual = np.tensordot(sizes, load - _WIND_SHARE * wind, 1)
    # Rounded, since the last digits of generated weather may differ between processors.
    hardness = (
        (residual - np.quantile(residual, 1 - _HARD_DAYS / DAYS)).clip(0).sum(axis=1).round(4)
    )
    groups = np.array_split(np.argsort(hardness, kind="stable"), count)
    return sorted(int(g[np.abs(hardness[g] - hardness[g].mean()).argmin()]) for g in groups)
