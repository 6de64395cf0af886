"""The layouts other than one timed row for each value: day tables, and rows without times."""

import itertools
import re
from pathlib import Path

import numpy as np

from pyxl.series import limits
from pyxl.series.containers.text_file import TEXT
from pyxl.series.errors import SeriesError, counted
from pyxl.series.loading import load_table
from pyxl.series.series import DAY_MIN, NOMINAL_YEAR, Ints, ReadOptions, Report, new_year_min
from pyxl.series.table import Column, Table, column_headed, content_of
from pyxl.series.times.columns import Times, read_times
from pyxl.series.times.day_periods import HOUR, period_minutes, period_number
from pyxl.series.times.stamps import ABSENT, Stamps, parse_stamps

_COUNTER = rf"{HOUR}|time|t|time ?(step|id)|step|index|snapshots?|period|unnamed 0|nr|no|id"
_YEAR_HOURS = (8760, 8784, 8736)  # Antares simulates 52 weeks.
_LEAP_YEAR = 2004


def hours_across(table: Table, times: Times) -> tuple[list[Column], Ints] | None:
    """In a table with a row for each day: its columns of values and their minutes of the day."""
    if times.stamps is None or times.stamps.minute.any():
        return None
    columns = [c for c in table.columns if c not in times.columns and c.header]
    names = [_period_name(column) for column in columns]
    clocks = [name if content_of(name) == "clock" else "" for name in names]
    minutes = parse_stamps(np.array(clocks, dtype=TEXT), Report()).minute
    if np.count_nonzero(minutes >= 0) >= 23:
        minutes = minutes - (minutes[minutes >= 0].min() if minutes.max() >= DAY_MIN else 0)
    else:
        # American reports write the hour ending at 13:00 as 1300.
        hours = [name.removesuffix("00") for name in names] if "2400" in names else names
        numbered = period_minutes(np.array([period_number(name) for name in hours], np.int64))
        if numbered is None or len(set(numbered[numbered >= 0])) not in (24, 25, 48, 50, 96, 100):
            return None
        minutes = numbered
    order = [n for n in np.argsort(minutes, kind="stable") if minutes[n] >= 0]
    return [columns[n] for n in order], minutes[order]


def _period_name(column: Column) -> str:
    """The header's first line with a digit, without a unit: "00-01" from "00 01 [EUR/MWh]"."""
    name = next((line for line in column.header if re.search(r"\d", line)), "")
    return re.sub(r"^(\d\d)[ _](\d\d)$", r"\1-\2", re.split(r" ?[\[(\"'*]", name)[0])


def counter_column(table: Table) -> Column | None:
    """The column that numbers the rows, perhaps starting again with each year."""
    numeric = [column for column in table.columns if column.content == "number"]
    counters = []
    for column in numeric if len(numeric) > 1 and len(table.rows) > 1 else []:
        start = column.cells[:50].tolist()
        if all(re.fullmatch(r"[0-9]+([.,]0*)?", text) for text in start[:2]):
            steps = np.diff(column.floats())
            is_named = not column.header or column.is_headed(_COUNTER)
            rises = np.mean(steps == 1) > 0.9 or (is_named and np.isin(steps, (0, 1)).mean() > 0.99)
            if rises and np.count_nonzero(steps == 1) >= min(23, len(steps)):
                counters.append(column)
    return column_headed(counters, HOUR) or next(iter(counters), None)


def snapshot_times(
    path: Path, counter: Column, date_order: str | None, report: Report
) -> tuple[Times, Ints | None] | None:
    """Times and lengths [minutes] from the snapshots.csv that PyPSA writes beside its results."""
    endings = {p: p.name.lower().removesuffix("snapshots.csv") for p in path.parent.iterdir()}
    fitting = [
        other
        for other, prefix in endings.items()
        if prefix != other.name.lower() and other != path and path.name.lower().startswith(prefix)
    ]
    if not fitting:
        return None
    companion = max(fitting, key=lambda other: len(other.name))
    try:
        table = load_table(companion, ReadOptions(), Report())
        times = read_times(table, date_order, report)
    except SeriesError as error:
        raise error.within(companion.name) from None
    if times.stamps is None or len(table.rows) != len(counter.cells):
        raise SeriesError(
            f"{companion.name} does not have a time for each of the {len(counter.cells):,} rows. "
            "Export both files from the same network."
        )
    report.note(f"The rows are numbered; their times come from {companion.name}.")
    weights = column_headed(table.columns, "generators|objective|weightings")
    lengths = None
    if weights and (weights.floats() > 0).all():
        lengths = np.rint(weights.floats() * 60).astype(np.int64)
        starts = times.stamps.day * DAY_MIN + times.stamps.minute
        if (lengths[:-1] > np.diff(starts)).any():
            report.warn("The snapshots' weights exceed the time between them and were not used.")
            lengths = None
    return Times(times.stamps, (counter,), times.label, (counter,)), lengths


def untimed_years(
    count: int, counter: Column | None, numbers: np.ndarray | None, report: Report
) -> list[tuple[slice, Stamps]]:
    """Rows without times, cut into years. `numbers` are the counter's values in these rows."""
    is_hourly = bool(counter and counter.is_headed(HOUR))
    restarts = [] if numbers is None else (np.flatnonzero(np.diff(numbers) < -24) + 1).tolist()
    edges = [0, *restarts, count]
    years = []
    for low, high in itertools.pairwise(edges):
        hours = np.arange(high - low)
        if is_hourly and numbers is not None and (np.diff(numbers[low:high]) > 0).all():
            hours = (numbers[low:high] - min(numbers[low], 1)).astype(np.int64)
        length = _year_length(int(hours[-1]) + 1, is_hourly)
        limits.check_years(int(hours[-1]) // length + 1)
        cuts = np.searchsorted(hours, np.arange(0, hours[-1] + length + 1, length))
        first_day = new_year_min(_LEAP_YEAR if length == 8784 else NOMINAL_YEAR) // DAY_MIN
        for start, end in itertools.pairwise(cuts):
            day, hour = np.divmod(hours[start:end] % length, 24)
            stamps = Stamps(first_day + day, hour * 60, np.full(len(day), ABSENT), is_dated=False)
            years.append((slice(low + start, low + end), stamps))
    if not is_hourly:
        report.warn("The rows have no times. Each was taken as one hour, from 1 January on.")
    return years


def _year_length(hours: int, is_hourly: bool) -> int:
    length = next((each for each in _YEAR_HOURS if hours % each == 0), None)
    # Two or four years of hours could as well be one year of half or quarter hours.
    if length and (is_hourly or hours // length not in (2, 4)):
        return length
    if is_hourly:
        return 8784 if 8760 < hours <= 8784 else 8760
    raise SeriesError(
        f"No dates or times were found, and {counted(hours, 'row')} are not plainly whole years "
        'of hours. Add a column of times such as 2024-01-31 13:00, or one headed "Hour" that '
        "counts the hours. For PyPSA, keep snapshots.csv in the same folder."
    )
