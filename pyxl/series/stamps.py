"""Reads a column of dates, times of day or both into numbers, a whole column at a time."""

from dataclasses import dataclass

import numpy as np

from pyxl.series.series import DAY_MIN, NOMINAL_YEAR, Ints, Report
from pyxl.series.stamp_shapes import LONGEST, ZEROED, Shape, shape_of
from pyxl.series.text_file import Cells

ABSENT = -(2**30)
IMPOSSIBLE = ABSENT + 1
_FIELDS = ("year", "month", "day", "first", "second_part", "minute", "offset", "is_rounded")
_CHUNK = 50_000
_MOST_OFFSETS = 3


@dataclass(frozen=True, eq=False)
class Stamps:
    """What the file's own clock shows in each row; ABSENT where a cell does not say.

    day: [days since 1970], or IMPOSSIBLE for a date such as 30 February
    minute: [minutes since midnight]
    offset: [minutes ahead of UTC]
    """

    day: Ints
    minute: Ints
    offset: Ints
    is_dated: bool = True

    def take(self, rows: np.ndarray | slice) -> "Stamps":
        return Stamps(self.day[rows], self.minute[rows], self.offset[rows], self.is_dated)


def parse_stamps(cells: Cells, report: Report) -> Stamps:
    fields = {name: np.full(len(cells), ABSENT, np.int32) for name in _FIELDS}
    for start in range(0, len(cells), _CHUNK):
        part = slice(start, start + _CHUNK)
        _read_fields(cells[part].tolist(), {name: f[part] for name, f in fields.items()})
    minute, offset = fields["minute"].astype(np.int64), fields["offset"].astype(np.int64)
    if len(np.unique(offset[(offset < 0) & (offset != ABSENT)])) > _MOST_OFFSETS:
        offset[:] = ABSENT  # In 00:00-01:00 the second half was the end of the hour.
    is_dated = bool((fields["year"] != ABSENT).any())
    day = _days(fields, minute, report)
    is_next_day = (fields["is_rounded"] == 1) & (minute == DAY_MIN) & (day > IMPOSSIBLE)
    return Stamps(day + is_next_day, minute - DAY_MIN * is_next_day, offset, is_dated)


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> Ints:
    """Days since 1970; IMPOSSIBLE for a date that does not exist."""
    exists = (year >= 1000) & (year < 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(exists, (year.astype(np.int64) - 1970) * 12 + month - 1, 0)
    low = months.min(initial=0)
    starts = np.arange(low, months.max(initial=0) + 2).astype("M8[M]").astype("M8[D]").view("i8")
    days = starts[months - low] + day - 1
    return np.where(exists & (days < starts[months - low + 1]), days, IMPOSSIBLE)


def _read_fields(texts: list[str], fields: dict[str, np.ndarray]) -> None:
    zeroed = "\0".join(texts).translate(ZEROED).split("\0")
    if len(zeroed) != len(texts):
        zeroed = [text.translate(ZEROED) for text in texts]
    codes = {text: code for code, text in enumerate(dict.fromkeys(zeroed))}
    row_codes = np.fromiter(map(codes.__getitem__, zeroed), np.int32, len(texts))
    width = max(1, min(LONGEST, max(map(len, codes))))
    letters = np.array(texts, dtype=f"U{width}").view(np.int32).reshape(-1, width)
    for text, code in codes.items():
        if shape := shape_of(text):
            rows = np.flatnonzero(row_codes == code)
            for name, values in _shape_fields(shape, letters[rows] - ord("0")).items():
                fields[name][rows] = values


def _shape_fields(shape: Shape, digits: np.ndarray) -> dict[str, np.ndarray | int]:
    read = {
        name: digits[:, start:end] @ 10 ** np.arange(end - start - 1, -1, -1)
        for name, (start, end) in shape.spans.items()
    }
    fields: dict[str, np.ndarray | int] = {name: read[name] for name in _FIELDS[:5] if name in read}
    if "year" in read and shape.spans["year"][1] - shape.spans["year"][0] == 2:
        fields["year"] = read["year"] + np.where(read["year"] < 70, 2000, 1900)
    if shape.month:
        fields["month"] = shape.month
    if "month" in fields:
        fields.setdefault("day", 1)
    if shape.has_clock:
        hour = read["hour"] % 12 + 12 * (shape.half == "p") if shape.half else read["hour"]
        # Spreadsheets leave 00:59:59.999 for 01:00.
        fields["is_rounded"] = read.get("second", 0) >= 30
        minute = hour * 60 + read.get("minute", 0) + fields["is_rounded"]
        is_possible = (hour <= 25) & (read.get("minute", 0) < 60)
        fields["minute"] = np.where(is_possible, minute, IMPOSSIBLE)
    if shape.offset_sign is not None:
        ahead = read.get("offset_hour", 0) * 60 + read.get("offset_minute", 0)
        fields["offset"] = shape.offset_sign * ahead
    return fields


def _days(fields: dict[str, np.ndarray], minute: Ints, report: Report) -> Ints:
    first, second, month, day = (fields[n] for n in ("first", "second_part", "month", "day"))
    year = np.where(fields["year"] == ABSENT, NOMINAL_YEAR, fields["year"])
    is_open, is_fixed = first != ABSENT, month != ABSENT
    has_date = is_open | is_fixed
    if not is_open.any():
        return np.where(has_date, calendar_days(year, month, day), ABSENT)

    orders = {"day first": (second, first), "month first": (first, second)}
    readings = {
        name: calendar_days(year, np.where(is_open, m, month), np.where(is_open, d, day))
        for name, (m, d) in orders.items()
    }
    if is_fixed.any() and day[is_fixed].max() <= 12:
        # Excel in the other date order converts the dates up to the 12th, and leaves the rest.
        for name, (m, d) in orders.items():
            swapped = calendar_days(year, np.where(is_open, m, day), np.where(is_open, d, month))
            readings[f"{name}, undoing the spreadsheet's swap of day and month"] = swapped
    clock = np.maximum(minute[has_date], 0)
    scores = {name: _irregularity(days[has_date], clock) for name, days in readings.items()}
    best = min(scores, key=scores.__getitem__)
    rivals = (days for name, days in readings.items() if scores[name] == scores[best])
    if any((days != readings[best]).any() for days in rivals):
        report.warn(f"The dates could be day first or month first; they were read {best}.")
    else:
        report.note(f"Dates were read {best}.")
    return np.where(has_date, readings[best], ABSENT)


def _irregularity(days: Ints, minute: Ints) -> tuple[int, int]:
    """The impossible dates, then how far the rows jump about in time; the lower the likelier."""
    exists = days != IMPOSSIBLE
    dates = days[exists].astype("M8[D]")
    is_monthly = not minute.any() and (dates == dates.astype("M8[M]")).all()
    # Twelve firsts of a month are a year of monthly values, not the first twelve days of January.
    travel = 0 if is_monthly else np.abs(np.diff(days[exists] * DAY_MIN + minute[exists])).sum()
    return int((~exists).sum()), int(travel)
