"""Works out which columns say when each row is, and reads them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pyxl.series.errors import SeriesError
from pyxl.series.numbers import is_number
from pyxl.series.series import DAY_MIN, NOMINAL_YEAR, Floats, Ints, Report
from pyxl.series.stamp_shapes import ZEROED, month_number, shape_of
from pyxl.series.stamps import ABSENT, Stamps, calendar_days, parse_stamps
from pyxl.series.table import SERIAL, Column, Table, content_of
from pyxl.series.text_file import TEXT, Cells
from pyxl.series.words import plain, says

YEAR = "year|jahr|jaar|annee|ano|anno"
_MONTH = "month|monat|maand|mois|mes|mese"
_DAY = "day|tag|dag|jour|dia|giorno"
HOUR = "hours?|hr|h|he|stunden?|uur|heures?|hora|ora|hour (of (the )?(day|year)|ending|no|number)"
_PERIOD = rf"{HOUR}|(settlement ?|delivery )?period[eo]?|quarter( hour)?|position|mtu|ptu|isp"
_PERIOD += "|(start )?time( of day)?|uhrzeit|zeit|anfang|tijd|start|from|von|van"
_TIME = r"time|date|datum|zeit|tijd|stamp|\butc\b|\bmtu\b|unix|epoch|fecha|^data$|^(day|month)$"
_END = r"\b(end|ending|to|bis|until|tot|fin|eind|einde|ende)\b"
_NUMBERED = re.compile(r"(?:[a-z]+ ?)?(\d{1,3})[ab]?")
_EXCEL_1970 = 25_569
_LAST_SERIAL = 200_000


@dataclass(frozen=True, eq=False)
class Times:
    """`stamps` is None if the rows have no times. `columns` are those that hold no values.

    `label` is the time column's header and a few of its cells, which may name the time zone.
    """

    stamps: Stamps | None
    columns: tuple[Column, ...] = ()
    label: str = ""


def read_times(table: Table, report: Report) -> Times:
    spelled = [c for c in table.columns if c.content in ("date", "clock") or _is_compact(c)]
    dates = _best([c for c in spelled if c.content != "clock"])
    clocks = _best([c for c in spelled if c.content == "clock"])
    used = list(spelled)
    stamps = parse_stamps(_spelled_out(dates), report) if dates else None
    if stamps is None:
        stamps, parts = _from_parts(table) or _from_serials(table, report) or (None, [])
        used += parts
        dates = parts[0] if parts else None
    if clocks and not (stamps and _has_clock(stamps)):
        stamps = _with_clock(stamps, clocks, table, report)
    elif stamps and not _has_clock(stamps):
        stamps, parts = _with_periods(stamps, [c for c in table.columns if c not in used])
        used += parts
    if stamps is None:
        return Times(None)
    named = [column for column in (dates, clocks) if column]
    stamps = _as_starts(stamps, any(_is_end(column) for column in named), report)
    label = " ".join(text for column in named for text in (column.name, *column.sample[:3]))
    return Times(stamps, tuple(used), label)


def column_headed(columns: list[Column] | tuple[Column, ...], pattern: str) -> Column | None:
    """The first filled column that has this whole name in one of its header rows."""
    filled = (column for column in columns if column.content != "empty")
    return next((c for c in filled if any(re.fullmatch(pattern, plain(h)) for h in c.header)), None)


def as_floats(column: Column) -> Floats:
    """A column of counts or serial numbers; NaN for any other cell."""
    try:
        values = column.cells.astype(np.float64)
    except ValueError:
        texts = np.strings.replace(column.cells, ",", ".").tolist()
        pattern = re.compile(r"-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)?")
        values = np.array([float(text) if pattern.fullmatch(text) else np.nan for text in texts])
    return np.where(np.abs(values) < 1e14, values, np.nan)


def period_number(text: str) -> int:
    """The number in 3, H03 or Hour 3A; ABSENT if the text is something else."""
    if re.fullmatch(r"[0-9]+[.,]0+", text):
        text = re.split("[.,]", text)[0]
    match = _NUMBERED.fullmatch(plain(text)) if not is_number(text) or text.isdigit() else None
    return int(match[1]) if match else ABSENT


def period_minutes(numbers: Ints) -> Ints | None:
    """Minutes since midnight for periods counted through a day, from 0 or from 1."""
    known = numbers[numbers != ABSENT]
    if not len(known) or known.max() > 100:
        return None
    step = 60 if known.max() <= 25 else 30 if known.max() <= 50 else 15
    return np.where(numbers == ABSENT, ABSENT, (numbers - min(known.min(), 1)) * step)


def _best(columns: list[Column]) -> Column | None:
    """The column that tells rows apart best, states its offset, and starts each period."""

    def rank(column: Column) -> tuple[bool, bool, bool, int]:
        shapes = [shape_of(text.translate(ZEROED)) for text in column.sample]
        has_clock = any(shape and shape.has_clock for shape in shapes)
        has_offset = all(shape and shape.offset_sign is not None for shape in shapes)
        variety = min(len(set(column.sample)), 3)
        return variety < most_variety, not has_clock, _is_end(column), -has_offset

    most_variety = min(max((len(set(c.sample)) for c in columns), default=0), 3)
    return min(columns, key=rank, default=None)


def _is_end(column: Column) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)
    return says(spaced, _END) and not says(spaced, r"\b(start|from|von|van|begin)\b")


def _is_compact(column: Column) -> bool:
    pattern = r"(19|20|21)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){0,3}"
    fits = [bool(re.fullmatch(pattern, text)) for text in column.sample]
    return sum(fits) > 0.9 * len(fits)


def _has_clock(stamps: Stamps) -> bool:
    return bool((stamps.minute > 0).any())


def _from_parts(table: Table) -> tuple[Stamps, list[Column]] | None:
    """Year, month and day in columns of their own; yearly values need only the first."""
    year, month, day = (column_headed(table.columns, name) for name in (YEAR, _MONTH, _DAY))
    count = len(table.rows)
    years = np.nan_to_num(as_floats(year)).astype(np.int64) if year else np.zeros(count, np.int64)
    is_dated = bool(np.median(years) >= 1900)
    is_yearly = is_dated and len(np.unique(years)) >= count - 1
    if not (month and (day or is_dated)) and not is_yearly:
        return None
    months = _mapped(month, _month) if month else np.ones(count, np.int64)
    days = _mapped(day, period_number) if day else np.ones(count, np.int64)
    dates = calendar_days(years if is_dated else np.full(count, NOMINAL_YEAR), months, days)
    dates[(months == ABSENT) | (days == ABSENT) | (is_dated & (years == 0))] = ABSENT
    absent = np.full(count, ABSENT)
    parts = [column for column in (month, day, year if is_dated else None) if column]
    return Stamps(dates, absent, absent, is_dated), parts


def _from_serials(table: Table, report: Report) -> tuple[Stamps, list[Column]] | None:
    """Dates that lost their format in a spreadsheet, and Unix times."""
    named = [c for c in table.columns if c.content == "number" and says(c.name, _TIME)]
    unnamed = [c for c in table.columns[:2] if c.content == "number" and _is_steady(c)]
    for column in sorted(named, key=_is_end) or unnamed:
        values = as_floats(column)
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
        stamps = Stamps(np.where(is_known, day, ABSENT), minute, np.full(len(day), offset))
        ends = [other for other in named if other is not column and _is_end(other)]
        return stamps, [column, *ends]
    return None


def _is_steady(column: Column) -> bool:
    """Whether the numbers keep running one way, as times do."""
    steps = np.diff(as_floats(column)[:200])
    return bool(steps.any() and max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.95)


def _spelled_out(column: Column) -> Cells:
    """Dates as text, also those among them that a spreadsheet turned into serial numbers."""
    if not any(re.fullmatch(SERIAL, text) for text in column.sample):
        return column.cells
    minutes = np.rint((as_floats(column) - _EXCEL_1970) * DAY_MIN)
    is_serial = (minutes > 0) & (minutes < _LAST_SERIAL * DAY_MIN)
    cells = column.cells.copy()
    cells[is_serial] = minutes[is_serial].astype(np.int64).astype("M8[m]").astype(str)
    return cells


def _with_clock(dates: Stamps | None, column: Column, table: Table, report: Report) -> Stamps:
    """A date holds for the rows below it, also if it stands among the times or in the title."""
    clock = parse_stamps(column.cells, report)
    day, is_dated = (dates.day, dates.is_dated) if dates else (clock.day, True)
    if dates is None:
        title = [text for text in table.title if content_of(text) == "date"][-1:]
        if not title:
            raise SeriesError(f'"{column.name}" has times of day but no dates. Add a date column.')
        together = np.concatenate([np.array(title, dtype=TEXT), column.cells])
        day = _filled_down(parse_stamps(together, report).day)[1:]
    offset = np.full(len(day), ABSENT)
    return Stamps(
        np.where(clock.minute == ABSENT, ABSENT, _filled_down(day)), clock.minute, offset, is_dated
    )


def _with_periods(dates: Stamps, others: list[Column]) -> tuple[Stamps, list[Column]]:
    """Hours or quarters as numbers beside a date that repeats."""
    column = column_headed(others, _PERIOD)
    known = dates.day[dates.day != ABSENT]
    if column is None or len(np.unique(known)) == len(dates.day):
        return dates, []
    minute = period_minutes(_mapped(column, period_number))
    fractions = as_floats(column)
    if 0 < np.nanmax(fractions, initial=0) < 1:  # A spreadsheet's time of day, unformatted.
        minute = np.where(fractions >= 0, np.rint(fractions * DAY_MIN), ABSENT).astype(np.int64)
    if minute is None:
        return dates, []
    parts = [column]
    if extra := column_headed(others, "minutes?|min|minuut"):
        minute = np.where(minute == ABSENT, ABSENT, minute + _mapped(extra, period_number).clip(0))
        parts.append(extra)
    day = np.where(minute == ABSENT, ABSENT, _filled_down(dates.day))
    return replace(dates, day=day, minute=minute, offset=np.full(len(day), ABSENT)), parts


def _as_starts(stamps: Stamps, is_end: bool, report: Report) -> Stamps:
    """Times that run from 01:00 to 24:00, or are headed so, mark the end of each period."""
    minute = np.where(stamps.minute == ABSENT, 0, stamps.minute)
    seen = np.unique(minute[(stamps.day != ABSENT) & (minute >= 0)])
    if len(seen) > 1 and (is_end or (seen[0] > 0 and seen[-1] >= DAY_MIN)):
        report.note("Each time marks the end of its period.")
        step = np.diff(seen).min()
        wraps = (minute >= 0) & (minute < step) & (stamps.day > ABSENT + 1)
        minute = np.where(minute < 0, minute, minute - step + wraps * DAY_MIN)
        return replace(stamps, day=stamps.day - wraps, minute=minute)
    return replace(stamps, minute=minute)


def _month(text: str) -> int:
    return month_number(text) or period_number(text)


def _mapped(column: Column, read: Callable[[str], int]) -> Ints:
    texts = column.cells.tolist()
    known = {text: read(text) for text in set(texts)}
    return np.fromiter(map(known.__getitem__, texts), np.int64, len(texts))


def _filled_down(day: Ints) -> Ints:
    return day[np.maximum.accumulate(np.where(day != ABSENT, np.arange(len(day)), 0))]
