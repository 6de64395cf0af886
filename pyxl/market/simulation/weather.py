"""Hourly load, wind and solar of one or several zones, for whole years."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pyxl.errors import ModelError
from pyxl.market.years import PROFILES, Series

Array = NDArray[np.float64]

DAYS = 365
HOURS = 24 * DAYS
MONTH_OF_DAY = np.repeat(np.arange(12), [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_HOUR = np.repeat(MONTH_OF_DAY, 24)
SERIES = ("load_mw", *PROFILES)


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
