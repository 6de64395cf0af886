"""Takes the wanted values out of a table, each with its time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pyxl.series import choose, groups, layouts, limits, numbers
from pyxl.series.decimals import find_mark
from pyxl.series.errors import SeriesError, counted
from pyxl.series.selection import Request, select
from pyxl.series.series import DAY_MIN, Floats, Ints, Report
from pyxl.series.table import ADDED, Column, Table, content_of
from pyxl.series.times.columns import Times, read_times
from pyxl.series.times.periods import Timed
from pyxl.series.times.slips import mended
from pyxl.series.times.stamps import ABSENT, Stamps
from pyxl.series.units import HIGHEST_SHARE, capacity_in, quantities_in
from pyxl.series.words import plain, says


@dataclass(frozen=True, eq=False)
class Extract:
    """`clues` are texts that may name the unit, and `time_label` one that may name the zone.

    `alternatives` are the answers that would pick another column.
    """

    column: str
    timelines: list[Timed]
    time_label: str
    clues: list[str]
    is_day_table: bool
    alternatives: list[str]


def extract(request: Request, date_order: str | None) -> Extract:
    table, report = request.table, request.report
    times, lengths = read_times(table, date_order, report), None
    counter = layouts.counter_column(table) if times.stamps is None else None
    if counter and request.path:
        snapshots = layouts.snapshot_times(request.path, counter, date_order, report)
        times, lengths = snapshots or (times, None)
    others = [c for c in table.columns if c not in times.columns and c is not counter]
    rows = _data_rows(request, times, counter)
    when = None
    if times.stamps:
        when = times.stamps.day * DAY_MIN + times.stamps.minute
    elif counter:
        when = np.nan_to_num(counter.floats()).astype(np.int64)
    found = groups.find_groups(others, rows, when, table.publisher.labels)
    across = layouts.hours_across(table, times)
    chosen = select(request, others, found, across[0] if across else None)
    parts = chosen.parts or _blocks(rows, when if times.stamps else None, report)
    limits.check_years(len(parts) * (1 if across else len(chosen.columns)))

    first = chosen.columns[0]
    reader = _Values(
        table, times, chosen.columns, find_mark(table, first, request.kind, report), report
    )
    # A publisher may head its prices "MW", which is then no clue to their unit.
    is_misnamed = first.is_headed(table.publisher.column_of(request.kind)) and (
        request.kind.is_money and quantities_in(first.name) == {"power"}
    )
    clues = [*([] if is_misnamed else [chosen.name]), *_clues(table, first, others, parts[0][1])]
    if capacity := _capacity(request, reader, others, parts[0][1]):
        report.note(f'Divided by "{capacity.name}" to give shares of capacity.')
        reader, clues = replace(reader, capacity=capacity), []
    if across:
        report.note("Each row is a day, with a column for each period.")
        timelines = [_day_table(reader, *part, across[1]) for part in parts]
    else:
        timelines = list(_timelines(reader, parts, counter, lengths))
    return Extract(chosen.name, timelines, times.label, clues, bool(across), chosen.alternatives)


@dataclass(frozen=True, eq=False)
class _Values:
    table: Table
    times: Times
    columns: list[Column]
    mark: str
    report: Report
    capacity: Column | None = None

    def read(self, column: Column, rows: Ints) -> Floats:
        cells, numbered = column.cells[rows], self.table.rows[rows]
        values = numbers.parse_numbers(cells, numbered, self.mark, column.name)
        if self.capacity is None or self.capacity is column:
            return values
        capacity = self.read(self.capacity, rows)
        return values / np.where(capacity > 0, capacity, np.nan)

    def stamps(self, rows: Ints) -> Stamps:
        assert self.times.stamps
        return mended(
            self.times.stamps.take(rows),
            lambda n: (self.table.rows[rows[n]], _time_text(self.times, rows[n])),
            self.report,
        )


def _capacity(request: Request, reader: _Values, others: list[Column], rows: Ints) -> Column | None:
    """The column to divide by, if a profile is wanted and the file gives output and capacity."""
    kind, column = request.kind, reader.columns[0]
    if kind.quantity != "share" or capacity_in(request.options.unit):
        return None
    given = [c for c in others if c.content == "number" and not choose.could_be(c.name, kind)]
    given = [c for c in given if says(c.name, choose.CAPACITY) and c not in reader.columns]
    names = [each.name for each in given]
    left = choose.narrowed(names, list(range(len(names))), kind, request.zone)
    if len(left) != 1 or "share" in quantities_in(column.name):
        return None
    is_declared = column.is_headed(request.table.publisher.column_of(kind))
    is_output = is_declared or (reader.read(column, rows) > HIGHEST_SHARE).any()
    return given[left[0]] if is_output else None


def _blocks(rows: Ints, when: Ints | None, report: Report) -> list[tuple[str, Ints]]:
    """One labelled part for each time that the same times are listed, or one without a label."""
    if when is not None and len(blocks := groups.restarts(when[rows])) > 1:
        report.warn(f"The same times come {len(blocks)} times; each block counts as its own year.")
        return [(str(number), rows[block]) for number, block in enumerate(blocks, 1)]
    return [("", rows)]


def _time_text(times: Times, row: int) -> str:
    return " ".join(filter(None, (str(column.cells[row]) for column in times.sources)))


def _data_rows(request: Request, times: Times, counter: Column | None) -> Ints:
    """The rows with a time. A total or a repeated header is left out; a mistyped time is not."""
    table, stamps = request.table, times.stamps
    numeric = [c for c in table.columns if c.content == "number" and c not in times.columns]
    if stamps is None:
        if counter:
            return np.flatnonzero(np.isfinite(counter.floats()))
        last = len(table.rows) - 1
        has_total = last > 0 and any(c.content == "empty" and c.cells[last] for c in table.columns)
        return np.arange(last + (not has_total))
    if not stamps.exists.any():
        raise SeriesError("No row has both a date and a time. Write them as 2024-01-31 13:00.")
    is_data, left_out = stamps.exists.copy(), []
    for row in np.flatnonzero(~is_data).tolist():
        if any(numbers.is_number(str(c.cells[row])) for c in numeric if c.position != ADDED):
            text = _time_text(times, row)
            is_data[row] = text[:1].isdigit() and not says(text, "[a-z]{4}")
            left_out += [] if is_data[row] else [row]
    if left_out:
        row = left_out[0]
        (request.report.warn if is_data[row:].any() else request.report.note)(
            f"Left out: {counted(len(left_out), 'row')} with a number but no time, "
            f'from row {table.rows[row]} ("{_time_text(times, row)[:40]}").'
        )
    return np.flatnonzero(is_data)


def _timelines(
    reader: _Values,
    parts: list[tuple[str, Ints]],
    counter: Column | None,
    lengths: Ints | None,
) -> Iterator[Timed]:
    counts = counter.floats() if counter else None
    for part_label, rows in parts:
        if reader.times.stamps:
            years = [(slice(None), reader.stamps(rows))]
        else:
            own = None if counts is None else counts[rows]
            years = layouts.untimed_years(len(rows), counter, own, reader.report)
        limits.check_years(len(years) * len(reader.columns))
        for column in reader.columns:
            values, numbered = reader.read(column, rows), reader.table.rows[rows]
            for number, (span, year) in enumerate(years, 1):
                words = [part_label, column.name if len(reader.columns) > 1 else ""]
                label = " ".join(filter(None, [*words, str(number) if len(years) > 1 else ""]))
                own_lengths = None if lengths is None else lengths[rows]
                yield Timed(label, year, values[span], numbered[span], own_lengths)


def _day_table(reader: _Values, label: str, rows: Ints, minutes: Ints) -> Timed:
    days = reader.stamps(rows)
    if days.day[0] > days.day[-1]:
        rows, days = rows[::-1], days.take(slice(None, None, -1))
    values = np.column_stack([reader.read(column, rows) for column in reader.columns]).ravel()
    day, minute = np.repeat(days.day, len(minutes)), np.tile(minutes, len(rows))
    stamps = Stamps(day, minute, np.full(len(day), ABSENT), days.is_dated)
    return Timed(label, stamps, values, np.repeat(reader.table.rows[rows], len(minutes)))


def _clues(table: Table, column: Column, others: list[Column], rows: Ints) -> list[str]:
    """A value with its unit, a column of units or zones, the titles, the publisher's currency."""
    texts = [c for c in others if c.content == "text" and c.position != ADDED]
    constants = []
    for each in texts:
        seen = set(each.cells[rows[:: max(1, len(rows) // 200)]].tolist()) - {""}
        if len(set(map(plain, seen))) == 1:
            constants.append(min(seen))
        elif sum(bool(quantities_in(text)) for text in seen) > 1:
            raise SeriesError(
                f'The column "{each.name}" mixes {" and ".join(sorted(seen)[:3])}. '
                "Put each in a file of its own."
            )
    title = [text for text in table.title if content_of(text) == "text"]
    return [*column.sample[:1], *constants, *title, table.sheet, table.publisher.currency]
