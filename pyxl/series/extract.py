"""Takes the wanted values out of a table, each with its time."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyxl.series import groups, layouts, limits, numbers
from pyxl.series.decimals import find_mark
from pyxl.series.errors import SeriesError, counted, unreadable_time
from pyxl.series.kinds import Kind
from pyxl.series.periods import Timed
from pyxl.series.selection import select
from pyxl.series.series import DAY_MIN, Floats, Ints, Report
from pyxl.series.stamps import ABSENT, IMPOSSIBLE, Stamps
from pyxl.series.table import Column, Table, content_of
from pyxl.series.time_columns import Times, as_floats, read_times
from pyxl.series.units import quantities_in
from pyxl.series.words import plain, says


@dataclass(frozen=True, eq=False)
class Request:
    table: Table
    separator: str
    kind: Kind
    wanted: str | None
    path: Path | None
    report: Report


@dataclass(frozen=True, eq=False)
class Extract:
    """`clues` are texts that may name the unit, and `time_label` one that may name the zone."""

    column: str
    timelines: list[Timed]
    time_label: str
    clues: list[str]
    is_day_table: bool


def extract(request: Request) -> Extract:
    table, report = request.table, request.report
    times, lengths = read_times(table, report), None
    counter = layouts.counter_column(table) if times.stamps is None else None
    if counter and request.path:
        times, lengths = layouts.snapshot_times(request.path, counter, report) or (times, None)
    others = [c for c in table.columns if c not in times.columns and c is not counter]
    rows = _data_rows(request, times, counter)
    when = None
    if times.stamps:
        when = times.stamps.day[rows] * DAY_MIN + times.stamps.minute[rows]
    elif counter:
        when = np.nan_to_num(as_floats(counter)[rows]).astype(np.int64)
    found = groups.find_groups(others, rows, when)
    across = layouts.hours_across(table, times)
    chosen = select(
        others, found, across[0] if across else None, request.wanted, request.kind, report
    )
    parts = _parts(rows, found, chosen.group, when if times.stamps else None, report)
    limits.check_years(len(parts) * (1 if across else len(chosen.columns)))

    mark = find_mark(table, chosen.columns[0], request.separator, request.kind, report)
    reader = _Values(table, chosen.columns, mark, report)
    if across and times.stamps:
        report.note("Each row is a day, with a column for each period.")
        timelines = [_day_table(reader, *part, times.stamps, across[1]) for part in parts]
    else:
        timelines = list(_timelines(reader, parts, times.stamps, counter, lengths))
    clues = [chosen.name, *_clues(table, chosen.columns[0], others, parts[0][1])]
    return Extract(chosen.name, timelines, times.label, clues, across is not None)


@dataclass(frozen=True, eq=False)
class _Values:
    table: Table
    columns: list[Column]
    mark: str
    report: Report

    def read(self, column: Column, rows: Ints) -> Floats:
        cells, numbered = column.cells[rows], self.table.rows[rows]
        return numbers.parse_numbers(cells, numbered, self.mark, column.name)


def _parts(
    rows: Ints, found: groups.Groups | None, group: int | None, when: Ints | None, report: Report
) -> list[tuple[str, Ints]]:
    """The rows to read: one labelled part for each simulated year, or one part without a label."""
    if found and group is not None:
        return [("", rows[found.rows[group]])]
    if found:
        return [(name, rows[own]) for name, own in zip(found.names, found.rows, strict=True)]
    if when is not None and len(blocks := groups.restarts(when)) > 1:
        report.warn(f"The same times come {len(blocks)} times; each block counts as its own year.")
        return [(str(number), rows[block]) for number, block in enumerate(blocks, 1)]
    return [("", rows)]


def _data_rows(request: Request, times: Times, counter: Column | None) -> Ints:
    """The rows with a time. A total or a repeated header is left out; a mistyped time is not."""
    table, stamps = request.table, times.stamps
    numeric = [c for c in table.columns if c.content == "number" and c not in times.columns]
    if stamps is None:
        if counter:
            return np.flatnonzero(np.isfinite(as_floats(counter)))
        last = len(table.rows) - 1
        has_total = last > 0 and any(c.content == "empty" and c.cells[last] for c in table.columns)
        return np.arange(last + (not has_total))
    is_timed = (stamps.day > IMPOSSIBLE) & (stamps.minute > IMPOSSIBLE)
    left_out = []
    for row in np.flatnonzero(~is_timed).tolist():
        if not any(numbers.is_number(str(column.cells[row])) for column in numeric):
            continue
        text = " ".join(filter(None, (str(column.cells[row]) for column in times.columns)))
        if text[:1].isdigit() and not says(text, "[a-z]{4}"):
            raise unreadable_time(table.rows[row], text)
        left_out.append((table.rows[row], text))
    if not is_timed.any():
        raise SeriesError("No row has both a date and a time. Write them as 2024-01-31 13:00.")
    if left_out:
        number, text = left_out[0]
        is_footer = number > table.rows[is_timed][-1]
        (request.report.note if is_footer else request.report.warn)(
            f"Left out: {counted(len(left_out), 'row')} with a number but no time, "
            f'from row {number} ("{text[:40]}").'
        )
    return np.flatnonzero(is_timed)


def _timelines(
    reader: _Values,
    parts: list[tuple[str, Ints]],
    stamps: Stamps | None,
    counter: Column | None,
    lengths: Ints | None,
) -> Iterator[Timed]:
    counts = as_floats(counter) if counter and stamps is None else None
    for part_label, rows in parts:
        if stamps:
            years = [(slice(None), stamps.take(rows))]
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


def _day_table(reader: _Values, label: str, rows: Ints, days: Stamps, minutes: Ints) -> Timed:
    if days.day[rows[0]] > days.day[rows[-1]]:
        rows = rows[::-1]
    values = np.column_stack([reader.read(column, rows) for column in reader.columns]).ravel()
    day, minute = np.repeat(days.day[rows], len(minutes)), np.tile(minutes, len(rows))
    stamps = Stamps(day, minute, np.full(len(day), ABSENT), days.is_dated)
    return Timed(label, stamps, values, np.repeat(reader.table.rows[rows], len(minutes)))


def _clues(table: Table, column: Column, others: list[Column], rows: Ints) -> list[str]:
    """A value with its unit, a column of units or currencies, the title, and the zone's name."""
    texts = [c for c in others if c.content == "text"]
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
    return [*column.sample[:1], *constants, *title]
