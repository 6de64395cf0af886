"""Quantities that change from year to year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyxl.errors import ModelError
from pyxl.finance.elementwise import Values

Floats = NDArray[np.float64]

FIRST_YEAR = 2024
LAST_YEAR = 2045
INSTALLATION_YEARS = tuple(range(FIRST_YEAR, LAST_YEAR + 1))


@dataclass(frozen=True)
class YearPath:
    """Values at a few rising years: linear between them, held before and after.

    >>> YearPath.through({2024: 38, 2030: 26, 2035: None}).at([2027, 2060]).tolist()
    [32.0, 26.0]
    """

    years: tuple[int, ...]
    values: tuple[float, ...]

    @classmethod
    def through(cls, points: Mapping[int, float | None]) -> Self:
        """The path through the points that have a value."""
        known = sorted((year, value) for year, value in points.items() if value is not None)
        if not known:
            raise ModelError("A yearly path needs a value for at least one year.")
        years, values = zip(*known, strict=True)
        return cls(years, values)

    @classmethod
    def flat(cls, value: float) -> Self:
        return cls((FIRST_YEAR,), (value,))

    def at(self, years: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(years), *self._arrays))

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats]:
        return np.array(self.years, dtype=float), np.array(self.values, dtype=float)

    def times(self, factor: float) -> "YearPath":
        return YearPath(self.years, tuple(value * factor for value in self.values))

    def towards(self, other: "YearPath", share: float) -> "YearPath":
        """The path that lies `share` of the way from this one to `other`."""
        if share in (0, 1):
            return other if share else self
        years = tuple(sorted({*self.years, *other.years}))
        values = between(self.at(years), other.at(years), share)
        return YearPath(years, tuple(values.tolist()))


def between(start: Values, end: Values, share: float) -> Values:
    """The value that lies `share` of the way from `start` to `end`."""
    return (1 - share) * start + share * end


def between_extremes(paths: Sequence[YearPath], share: float) -> YearPath:
    """The path that lies `share` of the way from the highest of `paths` to the lowest.

    They are compared year by year, because the highest of one year need not be that of the next.
    """
    values = np.array([path.at(INSTALLATION_YEARS) for path in paths])
    chosen = between(values.max(axis=0), values.min(axis=0), share)
    return YearPath(INSTALLATION_YEARS, tuple(chosen.tolist()))


def require_installation_year(year: float) -> None:
    """Refuse a year for which the study has no investment cost."""
    if year not in INSTALLATION_YEARS:
        raise ModelError(
            f"The installation year must be a whole year from {FIRST_YEAR} to {LAST_YEAR}, "
            f"not {year:g}: the cost paths cover no other."
        )
