"""What the reader is asked, and what it returns."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pyxl.series.kinds import Kind
from pyxl.series.time_zones import BRUSSELS
from pyxl.series.zones import HOMES

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

DAY_MIN = 1440
# Times without a year are placed in this one, which has no leap day.
NOMINAL_YEAR = 2001


@dataclass(frozen=True)
class ReadOptions:
    """What the user says of a file; whatever is None is worked out from the file itself.

    zone: the market zone that is preferred where a file has several; else that of `home_time_zone`
    currency: that of prices which state none
    home_time_zone: the clock of times that name none, if their publisher is unknown
    """

    kind: str = "prices"
    column: str | None = None
    unit: str | None = None
    time_zone: str | None = None
    date_order: str | None = None
    zone: str | None = None
    currency: str = "EUR"
    home_time_zone: str = BRUSSELS

    @property
    def preferred_zone(self) -> str:
        return self.zone or HOMES.get(self.home_time_zone, "")


@dataclass
class Report:
    """`notes` say how a file was read; `warnings` say what may make its results mislead.

    `choice` repeats the note on which series was taken, if the reader chose among several.
    """

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    choice: str = ""

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)


@dataclass(frozen=True, eq=False)
class Run:
    """One timeline: a stretch of history, or one of a file's simulated years (then labelled).

    start_min: start of each value's period, ascending [minutes since 1970, UTC]
    length_min: length of each period [minutes]; periods do not overlap
    offset_min: how far the file's clock is ahead of UTC at New Year [minutes]
    is_dated: False if the file gives no calendar year; the times then lie in NOMINAL_YEAR
    """

    label: str
    start_min: Ints
    length_min: Ints
    values: Floats
    offset_min: int
    is_dated: bool

    @property
    def end_min(self) -> Ints:
        return self.start_min + self.length_min


@dataclass(frozen=True, eq=False)
class Series:
    """One column of a file, in its kind's unit but still in the file's `currency`."""

    name: str
    kind: Kind
    column: str
    currency: str
    runs: tuple[Run, ...]
    report: Report

    @property
    def unit(self) -> str:
        return self.kind.unit.replace("EUR", self.currency)

    @property
    def hours(self) -> float:
        """Hours that have a value."""
        return sum(int(run.length_min.sum()) for run in self.runs) / 60

    @property
    def mean(self) -> float:
        """Weighted by time."""
        return sum(float(run.values @ run.length_min) for run in self.runs) / 60 / self.hours

    @property
    def maximum(self) -> float:
        return max(float(run.values.max()) for run in self.runs)

    @property
    def minimum(self) -> float:
        return min(float(run.values.min()) for run in self.runs)

    @property
    def step_h(self) -> float:
        """The length of the period that a typical hour belongs to [h]."""
        lengths = np.sort(np.concatenate([run.length_min for run in self.runs]))
        elapsed = lengths.cumsum()
        return float(lengths[np.searchsorted(elapsed, elapsed[-1] / 2)]) / 60

    def rent_per_kw(self, marginal_cost_per_mwh: float) -> float:
        """Σ max(price − marginal cost, 0) × hours over the whole file [currency/kW]."""
        margins = (
            np.maximum(run.values - marginal_cost_per_mwh, 0) @ run.length_min for run in self.runs
        )
        return float(sum(margins)) / 60 / 1000


def commonest(steps: Ints) -> int:
    """The shortest of the commonest; 0 if there are none."""
    values, counts = np.unique(steps, return_counts=True)
    return int(values[counts.argmax()]) if len(values) else 0


def new_year_min(year: int) -> int:
    """1 January 00:00 of a year [minutes since 1970]."""
    return int(np.datetime64(int(year) - 1970, "Y").astype("M8[m]").astype(np.int64))


def year_of(minute: int) -> int:
    return int(np.datetime64(int(minute), "m").astype("M8[Y]").astype(np.int64)) + 1970


def shown_time(minute: int, *, is_dated: bool = True) -> str:
    """
    >>> shown_time(60)
    '1970-01-01 01:00'
    """
    text = str(np.datetime64(int(minute), "m")).replace("T", " ")
    return text if is_dated else text[5:]
