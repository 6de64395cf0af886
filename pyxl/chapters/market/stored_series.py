"""Lays years of hourly values out as the columns of a sheet, and reads them back."""

import calendar
import math
import re
import textwrap
from collections.abc import Mapping, Sequence

import numpy as np

from pyxl.chapters.market.import_inputs import LEAP_YEAR_HOURS, ImportedFile, ImportedHour
from pyxl.engine.grid import folded
from pyxl.series.hourly import HourlyYear
from pyxl.series.kinds import KINDS
from pyxl.series.links import file_name
from pyxl.series.loaded import Loaded
from pyxl.series.series import Floats
from pyxl.series.words import natural

_BETWEEN_REMARKS = " • "
_LONGEST_CELL = 2000


def header(series: str, label: str) -> str:
    return f"{series}: {label}"


def columns_of(rows: Sequence[ImportedHour]) -> dict[str, Floats]:
    """Each column as the hours of a leap year, NaN where it is blank."""
    names = dict.fromkeys(name for row in rows for name in row.values)
    hours = [row.hour - 1 for row in rows]
    columns = {name: np.full(LEAP_YEAR_HOURS, np.nan) for name in names}
    for name, column in columns.items():
        column[hours] = [row.values.get(name, np.nan) for row in rows]
    return columns


def rows_of(columns: Mapping[str, Floats]) -> list[ImportedHour]:
    cells: list[dict[str, float]] = [{} for _ in range(LEAP_YEAR_HOURS)]
    for name, column in columns.items():
        for row, value in zip(cells, column.tolist(), strict=False):
            if not math.isnan(value):
                row[name] = value
    return [ImportedHour(hour=hour, values=row) for hour, row in enumerate(cells, 1) if row]


def own_columns(row: ImportedFile, columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """One file's columns by the label of their year."""
    split = {name: name.partition(": ") for name in columns}
    return {
        label: columns[name]
        for name, (series, _, label) in split.items()
        if folded(series) == folded(row.series)
    }


def from_stored(row: ImportedFile, columns: Mapping[str, Floats], own_currency: str) -> Loaded:
    own = own_columns(row, columns)
    years = tuple(_year(row, label, own[label]) for label in sorted(own, key=natural))
    notes, warnings = (
        tuple(text.split(_BETWEEN_REMARKS)) if text else () for text in (row.notes, row.warnings)
    )
    currency = (row.currency or own_currency).upper()
    return Loaded(file_name(str(row.file)), KINDS[row.kind], currency, years, notes, warnings)


def in_one_cell(remarks: Sequence[str]) -> str | None:
    return textwrap.shorten(_BETWEEN_REMARKS.join(remarks), _LONGEST_CELL, placeholder="…") or None


def _year(row: ImportedFile, label: str, values: Floats) -> HourlyYear:
    year = row.first_year
    if year and (named := re.search(r"(?:^|, )([1-9]\d{3})$", label)):
        year = int(named[1])
    is_leap = calendar.isleap(year) if year else not np.isnan(values[8760:]).all()
    return HourlyYear(
        label, year, round(row.utc_offset_h * 60), values[: None if is_leap else 8760]
    )
