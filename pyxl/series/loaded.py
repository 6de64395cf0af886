"""One file's years as a calculation uses them, wherever the workbook keeps them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyxl.series.errors import Question, SeriesError, listed
from pyxl.series.findings import TOO_COARSE_H, period_of, step_name
from pyxl.series.hourly import HourlyYear, hourly_years
from pyxl.series.kinds import Kind
from pyxl.series.series import Series


@dataclass(frozen=True, eq=False)
class Loaded:
    """The first of the `notes` says which column was read."""

    name: str
    kind: Kind
    currency: str
    years: tuple[HourlyYear, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    zone: str | None = None
    target_year: int | None = None

    def in_currency(self, currency: str, rate: float | None) -> "Loaded":
        """`rate`: [`currency` per unit of the file's currency]."""
        if not self.kind.is_money or self.currency == currency:
            return self
        if rate is None:
            asked = f"How many {currency} is one {self.currency}?"
            problem = f"The prices are in {self.currency}. {asked}"
            raise Question(problem, "eur_rate").within(self.name)
        years = tuple(replace(year, values=year.values * rate) for year in self.years)
        said = f"Converted at one fixed rate of {rate:g} {currency} per {self.currency}."
        return replace(self, currency=currency, years=years, warnings=(*self.warnings, said))


def from_series(series: Series) -> Loaded:
    """Refuses averages that are too coarse to dispatch plants on."""
    step = step_name(series.step_h)
    if series.step_h >= TOO_COARSE_H and not series.kind.is_fuel:
        raise SeriesError(
            f"{series.name}: These are {step} averages, which hide the peaks that rents come "
            "from. Download hourly or quarter-hourly values."
        )
    years = tuple(hourly_years(series))
    read = series.report.choice or f'Read "{series.column}".'
    notes = [read, f"{step.capitalize()} values, {period_of(series)}."]
    notes += [note for note in series.report.notes if note != read]
    warnings = list(series.report.warnings)
    if any(run.length_min.min() < 60 for run in series.runs):
        matters = series.kind.key == "prices" and _varies_within_hours(series)
        effect = ", which slightly understates the rents of fast plants" if matters else ""
        (warnings if matters else notes).append(f"Shorter steps were averaged to hours{effect}.")
    return Loaded(series.name, series.kind, series.currency, years, tuple(notes), tuple(warnings))


def by_remark(
    files: Sequence[Loaded], remarks: Callable[[Loaded], Sequence[str]]
) -> list[tuple[str, Kind, str]]:
    """Each remark once, with the names of the files of one kind that it is about."""
    names: dict[tuple[Kind, str], list[str]] = {}
    for loaded in files:
        for remark in remarks(loaded):
            names.setdefault((loaded.kind, remark), []).append(loaded.name)
    return [(listed(about), kind, remark) for (kind, remark), about in names.items()]


def _varies_within_hours(series: Series) -> bool:
    return any(
        ((np.diff(run.start_min // 60) == 0) & (np.diff(run.values) != 0)).any()
        for run in series.runs
    )
