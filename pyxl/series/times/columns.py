"""Works out which columns say when each row is, and reads them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pyxl.series.containers.text_file import TEXT, Cells
from pyxl.series.errors import SeriesError
from pyxl.series.series import DAY_MIN, NOMINAL_YEAR, Ints, Report, commonest
from pyxl.series.stamp_shapes import month_number, shape_of_text
from pyxl.series.table import OF_PUBLICATION, SERIAL, Column, Table, column_headed
from pyxl.series.times.day_periods import find_periods, period_number
from pyxl.series.times.stamps import ABSENT, Stamps, calendar_days, parse_stamps
from pyxl.series.words import says

YEAR = "year|jahr|jaar|annee|ano|anno|yyyy"
_MONTH = "month|monat|maand|mois|mes|mese|mm"
_DAY = "day|tag|dag|jour|dia|giorno|dd"
_TIME = r"time|date|datum|zeit|tijd|stamp|\butc\b|\bmtu\b|unix|epoch|fecha|^data$|^(day|month)$"
_END = r"\b(end|ending|to|bis|until|tot|fin|eind|einde|ende|he)\b|end(time|date)"
_EXCEL_1970 = 25_569
_LAST_SERIAL = 200_000

_Found = tuple[Stamps, list[Column]]


@dataclass(frozen=True, eq=False)
class Times:
    """`stamps` is None if the rows have no times. `columns` are those that hold no values.

    `label` is the time column's header and a few of its cells, which may name the time zone.
    `sources` are the columns that the times were read from.
    """

    stamps: Stamps | None
    columns: tuple[Column, ...] = ()
    label: str = ""
    sources: tuple[Column, ...] = ()


def read_times(table: Table, date_order: str | None, report: Report) -> Times:
    publisher = table.publisher
    parse = partial(parse_stamps, report=report, given=date_order, usual=publisher.date_order)
    spelled = [c for c in table.columns if c.content in ("date", "clock") or _is_compact(c)]
    dated = [column for column in spelled if column.content != "clock"]
    dates = column_headed(dated, publisher.time_column) or _best(dated)
    clocks = _best([column for column in spelled if column.content == "clock"])
    if dates:
        found: _Found | None = parse(_spelled_out(dates)), [dates]
    else:
        found = _from_parts(table) or _from_serials(table, report)
    stamps, used = found or (None, [])
    others = [column for column in table.columns if column not in (*spelled, *used)]
    named = used[:1]
    if stamps is None or not (stamps.minute > 0).any():
        if clocks:
            stamps = _with_clock(stamps or _from_title(table, clocks, parse), parse(clocks.cells))
            named.append(clocks)
            used.append(clocks)
        elif counted := _with_periods(stamps, table, others, parse):
            stamps, used = counted[0], used + counted[1]
    if stamps is None:
        return Times(None)
    is_end = publisher.ends_periods or any(map(_is_end, named))
    stamps = _as_starts(stamps, is_end and len(used) == len(named), report)
    label = " ".join(text for column in named for text in (column.name, *column.sample[:3]))
    ends = [c for c in others if _is_end(c) and says(c.name, _TIME)]
    return Times(stamps, (*spelled, *used, *ends), label, tuple(used))


def _best(columns: list[Column]) -> Column | None:
    """The column that tells rows apart best, states its offset, and starts each period."""

    def rank(column: Column) -> tuple[bool, ...]:
        shapes = list(filter(None, map(shape_of_text, column.sample)))
        return (
            says(column.name, OF_PUBLICATION),
            min(len(set(column.sample)), 3) < most_variety,
            not any(shape.has_clock for shape in shapes),
            _is_end(column),
            not all(shape.offset_sign is not None for shape in shapes),
        )

    most_variety = min(max((len(set(c.sample)) for c in columns), default=0), 3)
    return min(columns, key=rank, default=None)


def _is_end(column: Column) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)
    return says(spaced, _END) and not says(spaced, r"\b(start|from|von|van|begin)\b")


def _is_compact(column: Column) -> bool:
    pattern = r"(19|20|21)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){0,3}(\.0)?"
    fits = [bool(re.fullmatch(pattern, text)) for text in column.sample]
    return sum(fits) > 0.9 * len(fits)


def _from_parts(table: Table) -> _Found | None:
    """Year, month and day in columns of their own; yearly values need only the first."""
    year, month, day = (column_headed(table.columns, name) for name in (YEAR, _MONTH, _DAY))
    if not (month and day):
        year, month, day = _unnamed_parts(table) or (year, month, day)
    count = len(table.rows)
    years = np.nan_to_num(year.floats()).astype(np.int64) if year else np.zeros(count, np.int64)
    is_dated = bool(np.median(years) >= 1900)
    is_yearly = is_dated and len(np.unique(years)) >= count - 1
    if not (month and (day or is_dated)) and not is_yearly:
        return None
    ones = np.ones(count, np.int64)
    months = month.mapped(lambda text: month_number(text) or period_number(text)) if month else ones
    days = day.mapped(period_number) if day else ones
    dates = calendar_days(years if is_dated else ones * NOMINAL_YEAR, months, days)
    dates[(months == ABSENT) | (days == ABSENT) | (is_dated & (years == 0))] = ABSENT
    parts = [column for column in (year if is_dated else None, month, day) if column]
    return Stamps(dates, ones * ABSENT, ones * ABSENT, is_dated), parts


def _unnamed_parts(table: Table) -> list[Column] | None:
    """The first three columns of numbers, if they hold years, months and days in that order."""
    first = [column for column in table.columns if column.content == "number"][:3]
    spans = (range(1950, 2200), range(1, 13), range(1, 32))
    fits = [
        np.mean([period_number(text) in span for text in column.sample]) > 0.9
        for column, span in zip(first, spans, strict=False)
    ]
    is_month_and_hour = len(fits) == 3 and says(first[2].name, r"\bh(ou)?r?\b")
    return first if sum(fits) == 3 and not is_month_and_hour else None


def _from_serials(table: Table, report: Report) -> _Found | None:
    """Dates that lost their format in a spreadsheet, and Unix times."""
    named = [c for c in table.columns if c.content == "number" and says(c.name, _TIME)]
    unnamed = [c for c in table.columns[:2] if c.content == "number" and _is_steady(c)]
    for column in sorted(named, key=_is_end) or unnamed:
        values = column.floats()
        known = values[np.isfinite(values)]
        low, high = np.percentile(known, [1, 99]) if len(known) else (0, 0)
        if _EXCEL_1970 < low <= high < _LAST_SERIAL:
            report.note("The times are Excel's serial numbers.")
            minutes, offset = (values - _EXCEL_1970) * DAY_MIN, ABSENT
        elif 3e8 < low <= high < 5e9 or 3e11 < low <= high < 5e12:
            report.note("The times are Unix times.")
            minutes, offset = values / (60 if high < 5e9 else 60_000), 0
        else:
            continue
        is_known = np.abs(minutes) < 1e9
        day, minute = np.divmod(np.rint(np.where(is_known, minutes, 0)).astype(np.int64), DAY_MIN)
        return Stamps(np.where(is_known, day, ABSENT), minute, np.full(len(day), offset)), [column]
    return None


def _is_steady(column: Column) -> bool:
    """Whether the numbers keep running one way, as times do."""
    steps = np.diff(column.floats()[:200])
    return bool(steps.any() and max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.95)


def _spelled_out(column: Column) -> Cells:
    """Dates as text, also those among them that a spreadsheet turned into serial numbers."""
    if _is_compact(column):
        return np.strings.replace(column.cells, ".0", "")
    if not any(re.fullmatch(SERIAL, text) for text in column.sample):
        return column.cells
    minutes = np.rint((column.floats() - _EXCEL_1970) * DAY_MIN)
    is_serial = (minutes > 0) & (minutes < _LAST_SERIAL * DAY_MIN)
    cells = column.cells.copy()
    cells[is_serial] = minutes[is_serial].astype(np.int64).astype("M8[m]").astype(str)
    return cells


def _from_title(table: Table, clocks: Column | None, parse: Callable[[Cells], Stamps]) -> Stamps:
    """The date in the title, and any later ones that stand among the times of day."""
    if clocks and not table.title_dates:
        raise SeriesError(f'"{clocks.name}" has times of day but no dates. Add a date column.')
    cells = clocks.cells.copy() if clocks else np.full(len(table.rows), "", TEXT)
    cells[list(table.title_dates)] = list(table.title_dates.values())
    return parse(cells)


def _with_clock(dates: Stamps, clock: Stamps) -> Stamps:
    day = np.where(clock.minute == ABSENT, ABSENT, _filled_down(dates.day))
    return Stamps(day, clock.minute, np.full(len(day), ABSENT), dates.is_dated, clock.second)


def _with_periods(
    dates: Stamps | None, table: Table, others: list[Column], parse: Callable[[Cells], Stamps]
) -> _Found | None:
    """Numbered hours or quarters, beside a date that repeats or under one in the title."""
    if dates is None:
        # A title with a time of day says when the file was made.
        if not table.title_dates or any(":" in text for text in table.title_dates.values()):
            return None
        is_first = np.isin(np.arange(len(table.rows)), list(table.title_dates))
        found = find_periods(others, is_first.cumsum(), needs_whole_day=True)
    elif len(np.unique(dates.day[dates.day != ABSENT])) == len(dates.day):
        return None
    else:
        found = find_periods(others, _filled_down(dates.day))
    if found is None:
        return None
    dates = dates or _from_title(table, None, parse)
    return _with_clock(dates, replace(dates, minute=found[0])), found[1]


def _as_starts(stamps: Stamps, is_end: bool, report: Report) -> Stamps:
    """Times mark the end of each period if they are said to, or run up to midnight."""
    stamps = replace(stamps, minute=np.where(stamps.minute == ABSENT, 0, stamps.minute))
    day, minute = stamps.day[stamps.exists], stamps.minute[stamps.exists]
    if len(np.unique(minute)) < 2:
        return stamps
    # Some files close each day with 00:00 under its own date, where others write 24:00.
    closes = np.flatnonzero((minute[1:] == 0) & (minute[:-1] >= 23 * 60) & (np.diff(day) == 0)) + 1
    if len(closes) == np.count_nonzero(minute == 0):
        minute[closes] = DAY_MIN
    ends, which = np.unique(day * DAY_MIN + minute, return_inverse=True)
    step = commonest(np.diff(ends))
    is_shifted = ends[0] % DAY_MIN == step and ends[-1] % DAY_MIN == 0
    if not is_end and not (minute.min() > 0 and minute.max() >= DAY_MIN):
        # Hours from 01:00 to midnight may also be those of UTC, shown on a clock ahead of it.
        if is_shifted and step == 60 and (stamps.offset == ABSENT).all():
            report.warn(
                "The times run from 01:00 to midnight, and were read as the start of each hour. "
                'If they are its end, head their column "Time ending".'
            )
        if not (is_shifted and step < 60):
            return stamps
    report.note("Each time marks the end of its period.")
    new = stamps.take(np.arange(len(stamps.day)))
    end_s = (day * DAY_MIN + minute) * 60 + new.second[stamps.exists]
    # An extra time between two regular ones cuts their period short.
    every_s, position = np.unique(end_s, return_inverse=True)
    regular_s = end_s - 60 * _daily_steps(ends, max(step, 60))[which]
    start_s = np.maximum(regular_s, np.append(regular_s.min(), every_s)[position])
    start = (start_s + 30) // 60 - day * DAY_MIN
    new.day[stamps.exists] = day - (start < 0)
    new.minute[stamps.exists] = start + DAY_MIN * (start < 0)
    new.second[stamps.exists] = (start_s + 30) % 60 - 30
    return new


def _daily_steps(ends: Ints, longest: int) -> Ints:
    """For each of the ascending times, the median step of its day: markets change their step."""
    steps = np.diff(ends, prepend=2 * ends[0] - ends[1]) if len(ends) > 1 else ends * 0 + longest
    days = (ends - 1) // DAY_MIN
    _, first, counts = np.unique(days, return_index=True, return_counts=True)
    medians = steps[np.lexsort((steps, days))][first + (counts - 1) // 2]
    return np.repeat(medians, counts).clip(max=longest)


def _filled_down(day: Ints) -> Ints:
    """A date holds for the rows below it."""
    return day[np.maximum.accumulate(np.where(day != ABSENT, np.arange(len(day)), 0))]
